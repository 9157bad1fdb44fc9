import type { Boot, Network } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { bootsPath } from '../boots/boots-path.ts';
import { useBoot, useBoots } from '../boots/queries.ts';
import { bootTitle } from '../boots/vocabulary.ts';
import { firmwareName } from '../firmware/vocabulary.ts';
import { bootPath } from '../navigation/paths.ts';
import { Card, CardNote } from '../ui/card.tsx';
import { Absent } from '../ui/facts.tsx';
import { RelativeTime } from '../ui/relative-time.tsx';
import { Stacked, Table, type Column } from '../ui/table.tsx';
import { TextLink } from '../ui/text-link.tsx';

const ROWS = 10;

const COLUMNS: Column<Boot>[] = [
  {
    heading: 'Who asked',
    width: 'w-36 @xl:w-48',
    cell: (boot) => (
      <Stacked below={firmwareName(boot.firmware)}>
        <TextLink plain href={bootPath(boot.id)} className="truncate font-medium">
          {bootTitle(boot)}
        </TextLink>
      </Stacked>
    ),
  },
  { heading: 'What Bootline would have answered', cell: (boot) => <Answer boot={boot} /> },
  {
    heading: 'When',
    width: 'w-28',
    from: 'medium',
    alignRight: true,
    cell: (boot) => (
      <span className="text-muted">
        <RelativeTime at={boot.startedAt} />
      </span>
    ),
  },
];

/** What a switch to proxy mode would do to the machines that are really there. */
export function WatchCard({ network }: { network: Network }): ReactNode {
  const filter = { networkId: network.id, state: 'observed' } as const;
  const boots = useBoots({ ...filter, limit: ROWS });
  const empty = <CardNote>No machine has asked yet. Start one from the network, and it appears here.</CardNote>;
  return (
    <Card title="Watched" note="Nothing was sent" action={<TextLink href={bootsPath(filter)}>See all</TextLink>}>
      <Table label="Watched" query={boots} columns={COLUMNS} rowPath={({ id }) => bootPath(id)} empty={empty} />
    </Card>
  );
}

function Answer({ boot }: { boot: Boot }): ReactNode {
  const decision = useBoot(boot.id).data?.events.findLast(({ type }) => type === 'decision');
  const offer = boot.imageName ? `It would start "${boot.imageName}".` : decision?.message;
  const text = boot.cause?.message ?? offer;
  if (!text) return <Absent />;
  return (
    <p title={text} className={`line-clamp-2 text-xs whitespace-normal ${boot.cause ? 'text-warn' : ''}`}>
      {text}
    </p>
  );
}
