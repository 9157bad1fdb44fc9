import type { Boot } from '@bootline/contract/client';
import Link from 'next/link';
import type { ReactNode } from 'react';
import { StageProgress, TestBadge } from '../boots/boot-status.tsx';
import { useBoots } from '../boots/queries.ts';
import { progressOf } from '../boots/stages.ts';
import { bootTitle } from '../boots/vocabulary.ts';
import { bootPath } from '../navigation/paths.ts';
import { plural } from '../text/format.ts';
import { Card } from '../ui/card.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { TextLink } from '../ui/text-link.tsx';
import { useOverview } from './queries.ts';

const SHOWN = 3;

/** One row of a fixed height, so that the page below stays still as machines come and go. */
export function BootingNow(): ReactNode {
  const active = useBoots({ state: 'active', limit: SHOWN });
  const total = useOverview().data?.lastDay.active ?? 0;
  return (
    <Card
      title="Booting now"
      action={total > SHOWN && <TextLink href="/boots?state=active">All {plural(total, 'machine')}</TextLink>}
    >
      <Loaded query={active} skeleton={<div className="h-22" />}>
        {({ items }) =>
          items.length === 0 ? (
            <p className="grid h-22 place-items-center px-4 text-center text-muted">
              Nothing is booting. Start a machine from the network, and it appears here.
            </p>
          ) : (
            <ul className="flex h-22 overflow-x-auto">
              {items.map((boot) => (
                <ActiveBoot key={boot.id} boot={boot} />
              ))}
            </ul>
          )
        }
      </Loaded>
    </Card>
  );
}

function ActiveBoot({ boot }: { boot: Boot }): ReactNode {
  return (
    <li className="w-1/3 min-w-56 border-r nth-3:border-r-0">
      <Link
        href={bootPath(boot.id)}
        prefetch={false}
        className="block h-full px-4 py-3 -outline-offset-2 hover:bg-subtle"
      >
        <span className="flex items-center gap-2">
          <span className="truncate font-medium">{bootTitle(boot)}</span>
          <TestBadge boot={boot} />
        </span>
        <span className="block truncate text-xs text-muted">{boot.imageName ?? boot.mac}</span>
        <div className="mt-2.5 flex items-center justify-between gap-2 text-xs whitespace-nowrap text-muted">
          <StageProgress boot={boot} />
          {progressOf(boot).summary}
        </div>
      </Link>
    </li>
  );
}
