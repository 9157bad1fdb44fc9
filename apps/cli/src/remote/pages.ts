import type { Page } from '@bootline/contract/client';

const PAGE_SIZE = 1000;

/** Follows a list to its end, or until it has `most` items. */
export async function everyPage<Item>(
  read: (page: { limit: number; cursor: string | undefined }) => Promise<Page<Item>>,
  most = Infinity,
): Promise<Item[]> {
  const items: Item[] = [];
  let cursor: string | undefined;
  do {
    const page = await read({ limit: Math.min(PAGE_SIZE, most - items.length), cursor });
    items.push(...page.items);
    cursor = page.next ?? undefined;
  } while (cursor !== undefined && items.length < most);
  return items;
}
