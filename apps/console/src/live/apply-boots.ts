import type { Boot, Page } from '@bootline/contract/client';
import type { QueryClient } from '@tanstack/react-query';
import { mergeBoots, type BootFilter } from './merge-boots.ts';
import type { Refresher } from './refresher.ts';

/** Brings everything in the cache that shows boots up to date with one batch from the socket. */
export function applyBoots(client: QueryClient, refresher: Refresher, boots: readonly Boot[]): void {
  for (const query of client.getQueryCache().findAll({ queryKey: ['boots', 'list'] })) {
    const { queryKey } = query;
    const page = client.getQueryData<Page<Boot>>(queryKey);
    // Writing to a query marks it fresh, so one that is off screen is only marked to be read again.
    const merged = page && query.isActive() ? mergeBoots(page, boots, queryKey[2] as BootFilter) : undefined;
    if (merged) client.setQueryData(queryKey, merged.page);
    if (!merged?.exact) refresher.refresh({ queryKey, exact: true });
  }

  const changed = new Set<unknown>(boots.map((boot) => boot.id));
  refresher.refresh({ queryKey: ['boots', 'one'], predicate: ({ queryKey }) => changed.has(queryKey[2]) });
  refresher.refresh({ queryKey: ['overview'] });
  refresher.refresh({ queryKey: ['machines'] });
}
