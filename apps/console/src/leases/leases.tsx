import type { Lease, Network } from '@bootline/contract/client';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { Tag } from 'lucide-react';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { machinePath } from '../navigation/paths.ts';
import { setFilters, useUrlParameter } from '../navigation/use-url-state.ts';
import { formatCount } from '../text/format.ts';
import { Badge } from '../ui/badge.tsx';
import { Card } from '../ui/card.tsx';
import { EmptyState, NoMatches } from '../ui/empty-state.tsx';
import { Select } from '../ui/field.tsx';
import { Pager } from '../ui/pager.tsx';
import { RelativeTime } from '../ui/relative-time.tsx';
import { SearchBox } from '../ui/search-box.tsx';
import { Stacked, Table, type Column } from '../ui/table.tsx';
import { TextLink } from '../ui/text-link.tsx';
import type { Tone } from '../ui/tone.ts';
import { LeaseActions } from './lease-actions.tsx';

const ROWS = 15;

const STATES: Record<Lease['state'], { label: string; tone: Tone }> = {
  active: { label: 'Active', tone: 'good' },
  expired: { label: 'Expired', tone: 'neutral' },
  released: { label: 'Released', tone: 'neutral' },
  declined: { label: 'In conflict', tone: 'warn' },
};

const FILTERS = [...(Object.keys(STATES) as Lease['state'][]), 'any'] as const;

const COLUMNS: Column<Lease>[] = [
  { heading: 'Address', width: 'w-32 @xl:w-36', cell: ({ address }) => <code>{address}</code> },
  { heading: 'Device', cell: (lease) => <Device lease={lease} /> },
  {
    heading: 'State',
    width: 'w-26',
    from: 'medium',
    cell: ({ state }) => <Badge tone={STATES[state].tone}>{STATES[state].label}</Badge>,
  },
  {
    heading: 'Ends',
    width: 'w-26',
    from: 'medium',
    cell: ({ expiresAt }) => (
      <span className="text-muted">{expiresAt ? <RelativeTime at={expiresAt} due /> : 'Never'}</span>
    ),
  },
  { heading: 'Actions', width: 'w-20', alignRight: true, cell: (lease) => <LeaseActions lease={lease} /> },
];

export function Leases({ network }: { network: Network }): ReactNode {
  const q = useUrlParameter('q');
  const askedState = useUrlParameter('state');
  const state = FILTERS.find((filter) => filter === askedState) ?? 'active';
  const query = { networkId: network.id, q, state, cursor: useUrlParameter('cursor'), limit: ROWS };
  const leases = useQuery({
    queryKey: ['leases', query],
    queryFn: ({ signal }) => api('GET /leases', { query, signal }),
    placeholderData: keepPreviousData,
    // A lease runs out without any event.
    refetchInterval: 30_000,
  });

  const empty =
    q || (state !== 'active' && state !== 'any') ? (
      <NoMatches things="leases" onClear={() => setFilters({ q: undefined, state: undefined })} />
    ) : (
      <EmptyState icon={Tag} title="No leases now">
        {network.effectiveMode === 'pool'
          ? 'Connect a device, and its address appears here as it is handed out.'
          : 'Give a machine a reserved address on its page. It appears here when the machine asks for it.'}
      </EmptyState>
    );

  return (
    <>
      <Card title="Leases" note={network.activeLeases > 0 && `${formatCount(network.activeLeases)} active`}>
        <div className="flex gap-2 border-b px-4 py-3">
          <SearchBox label="Search leases" placeholder="Address, MAC or name" />
          <Select aria-label="State" value={state} onChange={(event) => setFilters({ state: event.target.value })}>
            {FILTERS.map((filter) => (
              <option key={filter} value={filter}>
                {filter === 'any' ? 'All states' : STATES[filter].label}
              </option>
            ))}
          </Select>
        </div>
        <Table label="Leases" query={leases} columns={COLUMNS} empty={empty} />
      </Card>
      <Pager query={leases} />
    </>
  );
}

function Device({ lease: { mac, hostName, machineId, machineName, state } }: { lease: Lease }): ReactNode {
  if (state === 'declined') return <span className="text-muted">Something else uses it</span>;
  const name = machineName ?? hostName;
  const title = name ?? <code>{mac}</code>;
  return (
    <Stacked below={name && <code>{mac}</code>}>
      {machineId ? (
        <TextLink href={machinePath(machineId)} className="truncate font-medium">
          {title}
        </TextLink>
      ) : (
        <span className="truncate font-medium">{title}</span>
      )}
    </Stacked>
  );
}
