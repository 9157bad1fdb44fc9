import type { Machine, NextBoot } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { describeError } from '../api/client.ts';
import { useHasRole } from '../auth/session.ts';
import { machinePath } from '../navigation/paths.ts';
import { setFilters } from '../navigation/use-url-state.ts';
import { TIME_UNITS } from '../text/format.ts';
import { Badge } from '../ui/badge.tsx';
import { Button } from '../ui/button.tsx';
import { Absent } from '../ui/facts.tsx';
import { RelativeTime } from '../ui/relative-time.tsx';
import { Skeleton } from '../ui/skeleton.tsx';
import { Stacked, type Column } from '../ui/table.tsx';
import { TextLink } from '../ui/text-link.tsx';
import { machineTitle } from './machine-title.ts';
import { NameDialog } from './name-dialog.tsx';
import { useNextBoots } from './queries.ts';

const LABELS_SHOWN = 2;
const NEW_FOR_MS = TIME_UNITS.day * 1000;

export function useMachineColumns(machines: Machine[], readAt: number): Column<Machine>[] {
  const canEdit = useHasRole('operator');
  const nextBoots = useNextBoots(machines);
  const isNew = ({ name, lastSeenAt, createdAt }: Machine): boolean =>
    name === null && lastSeenAt !== null && readAt - Date.parse(createdAt) < NEW_FOR_MS;
  const nextBootOf = (machine: Machine): ReactNode => {
    const next = nextBoots.data?.items.find(({ machineId }) => machineId === machine.id);
    if (next) return <NextBootCell machine={machine} next={next} />;
    if (!nextBoots.error) return <Skeleton className="h-3 w-2/3" />;
    return (
      <Button variant="quiet" title={describeError(nextBoots.error)} onClick={() => void nextBoots.refetch()}>
        Try again
      </Button>
    );
  };

  return [
    {
      heading: 'Machine',
      width: '@4xl:w-[27%]',
      cell: (machine) => (
        <div className="flex items-center gap-2">
          <div className="min-w-0 flex-1">
            <TitleCell machine={machine} isNew={isNew(machine)} />
          </div>
          {canEdit && machine.source === null && <NameDialog machine={machine} />}
        </div>
      ),
    },
    {
      heading: 'Model',
      from: 'wide',
      cell: ({ model, modelName, vendor }) => (
        <Stacked below={modelName ?? vendor}>{model ? <span className="truncate">{model}</span> : <Absent />}</Stacked>
      ),
    },
    { heading: 'Labels', from: 'medium', cell: ({ labels }) => <LabelsCell labels={labels} /> },
    { heading: 'Boots next', width: '@max-xl:w-26', cell: nextBootOf },
    {
      heading: 'Reservation',
      width: 'w-32',
      from: 'wide',
      cell: ({ address }) => (address ? <code className="text-muted">{address}</code> : <Absent />),
    },
    {
      heading: 'Last seen',
      width: 'w-28',
      from: 'medium',
      alignRight: true,
      cell: ({ lastSeenAt }) => (
        <span className="text-muted">{lastSeenAt ? <RelativeTime at={lastSeenAt} /> : 'Never'}</span>
      ),
    },
  ];
}

function TitleCell({ machine, isNew }: { machine: Machine; isNew: boolean }): ReactNode {
  const title = machineTitle(machine);
  return (
    <Stacked below={title !== machine.macs.join() && <code>{machine.macs.join(', ')}</code>}>
      <TextLink plain href={machinePath(machine.id)} className="truncate font-medium">
        {title}
      </TextLink>
      {isNew && <Badge tone="good">New</Badge>}
      {machine.bootOnce && <Badge tone="accent">Armed</Badge>}
      {machine.installedAt && !machine.bootOnce && <Badge>Installed</Badge>}
      {machine.source !== null && <Badge>Watched</Badge>}
      {machine.clashes.some(({ sharedAdapter }) => !sharedAdapter) && <Badge tone="warn">Clash</Badge>}
    </Stacked>
  );
}

function LabelsCell({ labels }: { labels: string[] }): ReactNode {
  return (
    <div className="flex gap-1 overflow-hidden" title={labels.join(', ')}>
      {labels.length === 0 && <Absent />}
      {labels.slice(0, LABELS_SHOWN).map((label) => (
        <button
          key={label}
          type="button"
          aria-label={`Show only ${label}`}
          onClick={() => setFilters({ label })}
          className="truncate rounded-sm bg-fill px-1.5 text-xs/5 font-medium text-muted -outline-offset-2 hover:text-ink"
        >
          {label}
        </button>
      ))}
      {labels.length > LABELS_SHOWN && <Badge>+{labels.length - LABELS_SHOWN}</Badge>}
    </div>
  );
}

function NextBootCell({ machine, next }: { machine: Machine; next: NextBoot }): ReactNode {
  const { offers, defaultImageId, entitlementName, outside, summary } = next;
  const image = offers.find(({ imageId }) => imageId === defaultImageId);
  const otherwise = offers.length > 0 ? 'Its disk' : 'No image';
  // Nothing says yet whether it is a Mac or a PC.
  const guessed = !outside && machine.firmware === null && machine.model === null;
  return (
    <div title={summary}>
      <Stacked below={entitlementName ? `Rule: ${entitlementName}` : guessed && 'A guess, until it asks'}>
        {image ? (
          <span className="truncate">{image.name}</span>
        ) : (
          <span className="truncate text-muted">{outside ? 'As an outside API says' : otherwise}</span>
        )}
      </Stacked>
    </div>
  );
}
