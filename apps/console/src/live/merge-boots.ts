import type { Boot, BootQuery, Page } from '@bootline/contract/client';

export type BootFilter = BootQuery;

const COMPARED = ['state', 'machineId', 'model', 'imageId', 'networkId'] as const;

export interface Merged {
  page: Page<Boot>;
  /** False when only the server can say what the page now holds, or where the next one starts. */
  exact: boolean;
}

/** Applies live updates to one cached page of boots. The page never grows beyond its limit. */
export function mergeBoots(page: Page<Boot>, updates: readonly Boot[], filter: BootFilter): Merged {
  const rows = new Map(page.items.map((boot) => [boot.id, boot]));
  let exact = true;

  for (const boot of updates) {
    const known = rows.get(boot.id);
    if (known && known.lastEventAt > boot.lastEventAt) continue;

    if (!matches(boot, filter)) {
      if (rows.delete(boot.id) && page.next !== null) exact = false;
    } else if (known) {
      rows.set(boot.id, boot);
    } else if (!isOnLaterPage(boot, page)) {
      // The server alone knows what a search finds, how a MAC address may be spelt, and where a cursor points.
      if ((filter.q ?? filter.mac ?? filter.cursor) === undefined) rows.set(boot.id, boot);
      else exact = false;
    }
  }

  const items = [...rows.values()].sort(newestFirst);
  return { page: { ...page, items: items.slice(0, filter.limit) }, exact: exact && items.length <= filter.limit };
}

function matches(boot: Boot, filter: BootFilter): boolean {
  const { cause, since, until } = filter;
  const startedAt = Date.parse(boot.startedAt);
  return (
    COMPARED.every((key) => !filter[key] || filter[key] === boot[key]) &&
    (!cause || cause === boot.cause?.code) &&
    (!since || startedAt >= Date.parse(since)) &&
    (!until || startedAt < Date.parse(until))
  );
}

function isOnLaterPage(boot: Boot, page: Page<Boot>): boolean {
  const last = page.items.at(-1);
  return page.next !== null && last !== undefined && newestFirst(boot, last) > 0;
}

function newestFirst(a: Boot, b: Boot): number {
  return Date.parse(b.startedAt) - Date.parse(a.startedAt) || (a.id < b.id ? 1 : -1);
}
