import type { AuditAction, AuditEntry, AuditFilter } from '@bootline/contract/client';
import { useQuery } from '@tanstack/react-query';
import { useSearchParams } from 'next/navigation';
import type { ReactNode } from 'react';
import { api, LARGEST_PAGE } from '../api/client.ts';
import { Chip, Chooser, Moment, type Option } from '../navigation/filter-controls.tsx';
import { setFilters } from '../navigation/use-url-state.ts';
import { formatCode } from '../text/format.ts';
import { Button } from '../ui/button.tsx';
import { SearchBox } from '../ui/search-box.tsx';
import { ACTION_NAMES, actorName, NOUNS } from './sentences.ts';

const NAMES = ['q', 'actor', 'action', 'resource', 'resourceId', 'since', 'until'] as const;

const KINDS = Object.entries(NOUNS).map(([resource, noun = '']): Option => [resource, formatCode(noun)]);

export function useAuditFilter(): AuditFilter {
  const address = useSearchParams();
  const { action, ...filter } = Object.fromEntries(NAMES.map((name) => [name, address.get(name) || undefined]));
  return { ...filter, action: action && Object.hasOwn(ACTION_NAMES, action) ? (action as AuditAction) : undefined };
}

export function clearAuditFilter(): void {
  setFilters(Object.fromEntries(NAMES.map((name) => [name, undefined])));
}

/** `entries` are those on the page. They name the one object, and the actors who are not on the team. */
export function AuditFilters({ filter, entries }: { filter: AuditFilter; entries: AuditEntry[] }): ReactNode {
  const team = useQuery({
    queryKey: ['users', 'names'],
    queryFn: ({ signal }) => api('GET /users', { query: { limit: LARGEST_PAGE }, signal }),
  }).data?.items.map(({ username }) => username);
  const actors = [...new Set([...(team ?? []), ...entries.map(({ actor }) => actor)])]
    .sort()
    .map((actor): Option => [actor, actorName(actor)]);
  return (
    <div role="search" className="flex flex-col gap-2">
      <div className="flex flex-wrap gap-2 *:first:min-w-64 max-sm:*:first:basis-full">
        <SearchBox label="Search the audit log" placeholder="Person, name, address or value" />
        <Chooser filter={filter} name="actor" label="Actor" options={actors} />
        <Chooser filter={filter} name="action" label="Action" options={Object.entries(ACTION_NAMES)} />
        <Chooser filter={filter} name="resource" label="Kind" options={KINDS} />
      </div>
      <div className="flex flex-wrap gap-2">
        <Moment filter={filter} name="since" label="Since" />
        <Moment filter={filter} name="until" label="Before" />
        {filter.resourceId && <Chip name="resourceId">{entries[0]?.name ?? 'One object'}</Chip>}
        {Object.values(filter).some(Boolean) && (
          <Button variant="quiet" onClick={clearAuditFilter}>
            Show all
          </Button>
        )}
      </div>
    </div>
  );
}
