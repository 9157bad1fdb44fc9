import { Id, type Page, type PageQuery } from '@bootline/contract';
import type { z } from 'zod';
import { check } from './check-input.ts';
import { invalidFields } from './problem.ts';

/** A cursor holds the sort key of the last item, so a page costs the same however deep it is. */
export function readCursor<Key>(cursor: string | undefined, shape: z.ZodType<Key>): Key | undefined {
  if (cursor === undefined) return undefined;
  try {
    return check(shape, JSON.parse(Buffer.from(cursor, 'base64url').toString())) as Key;
  } catch {
    throw invalidFields([{ field: 'cursor', message: 'is not one that this list gave; pass its "next" unchanged' }]);
  }
}

/** `rows` holds up to one more than `limit`, which shows that another page follows. */
export function toPage<Row, Item>(
  rows: Row[],
  limit: number,
  keyOf: (row: Row) => unknown,
  toItem: (row: Row) => Item,
): Page<Item> {
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  return {
    items: rows.slice(0, limit).map(toItem),
    next: last === undefined ? null : Buffer.from(JSON.stringify(keyOf(last))).toString('base64url'),
  };
}

/** For a short list that is in memory, in the order of its ids. */
export function pageById<Item extends { id: string }>(items: Item[], { limit, cursor }: PageQuery): Page<Item> {
  const after = readCursor(cursor, Id) ?? '';
  return toPage(
    items.filter(({ id }) => id > after),
    limit,
    ({ id }) => id,
    (item) => item,
  );
}

/** For a short list that is in memory, and keeps its own order. `after` is what `readCursor` gave. */
export function pageAfter<Item>(
  items: Item[],
  after: string | undefined,
  limit: number,
  keyOf: (item: Item) => string,
): Page<Item> {
  return toPage(items.slice(items.findIndex((item) => keyOf(item) === after) + 1), limit, keyOf, (item) => item);
}
