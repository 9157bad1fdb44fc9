import { causeTitle, type Boot, type Page } from '@bootline/contract/client';
import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { firmwareName } from '../firmware/vocabulary.ts';
import { bootPath } from '../navigation/paths.ts';
import { formatBytes } from '../text/format.ts';
import { Absent } from '../ui/facts.tsx';
import { RelativeTime } from '../ui/relative-time.tsx';
import { Stacked, Table, type Column } from '../ui/table.tsx';
import { TextLink } from '../ui/text-link.tsx';
import { StageProgress, StateBadge, TestBadge } from './boot-status.tsx';
import { progressOf } from './stages.ts';
import { bootTitle } from './vocabulary.ts';

const COLUMNS: Column<Boot>[] = [
  {
    heading: 'Machine',
    cell: (boot) => (
      <Stacked below={<code>{boot.mac}</code>}>
        <TextLink plain href={bootPath(boot.id)} className="truncate font-medium">
          {bootTitle(boot)}
        </TextLink>
        <TestBadge boot={boot} />
      </Stacked>
    ),
  },
  {
    heading: 'Image',
    from: 'medium',
    cell: ({ imageName, imageVersion }) => (
      <Stacked below={imageVersion !== null && `Version ${imageVersion}`}>
        <span className="truncate">{imageName ?? <Absent />}</span>
      </Stacked>
    ),
  },
  {
    heading: 'Firmware',
    width: 'w-46',
    from: 'wide',
    cell: ({ firmware, machineName, model, modelName }) => {
      // An unnamed machine has its model as its title already.
      const hardware = modelName ?? (machineName && model);
      return (
        <Stacked below={hardware && <span title={hardware}>{hardware}</span>}>
          <span className="text-muted">{firmwareName(firmware)}</span>
        </Stacked>
      );
    },
  },
  { heading: 'State', width: 'w-24 @xl:w-26', cell: (boot) => <StateBadge boot={boot} /> },
  {
    heading: 'Progress',
    width: 'w-36 @4xl:w-44',
    from: 'medium',
    cell: (boot) => (
      <>
        <div className="mb-1.5 truncate text-xs text-muted" title={boot.cause?.message}>
          {boot.cause ? causeTitle(boot.cause.code) : progressOf(boot).summary}
        </div>
        <StageProgress boot={boot} />
      </>
    ),
  },
  {
    heading: 'Address',
    width: 'w-32',
    from: 'widest',
    cell: (boot) => (boot.address ? <code className="text-muted">{boot.address}</code> : <Absent />),
  },
  {
    heading: 'Sent',
    width: 'w-20',
    from: 'widest',
    alignRight: true,
    cell: (boot) =>
      boot.bytes > 0 ? <span className="text-muted tabular-nums">{formatBytes(boot.bytes)}</span> : <Absent />,
  },
  {
    heading: 'Started',
    width: 'w-24 @4xl:w-30',
    alignRight: true,
    cell: (boot) => (
      <span className="text-muted">
        <RelativeTime at={boot.startedAt} />
      </span>
    ),
  },
];

export function BootTable(props: { label: string; query: UseQueryResult<Page<Boot>>; empty: ReactNode }): ReactNode {
  return <Table {...props} columns={COLUMNS} rowPath={(boot) => bootPath(boot.id)} />;
}
