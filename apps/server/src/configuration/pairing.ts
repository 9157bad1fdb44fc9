import type { Faults } from './faults.ts';
import type { Listed } from './read-file.ts';

/** Says which entry of the file is which row on the server, from the strongest evidence down. */
export class Pairing<Entry, Row> {
  private readonly rows = new Map<Listed<Entry>, Row>();
  private readonly unclaimed: Set<Row>;

  constructor(
    private readonly listed: Listed<Entry>[],
    rows: Row[],
  ) {
    this.unclaimed = new Set(rows);
  }

  /** Gives each entry that has no row yet the one that `choose` picks among the free rows that share a key with it. */
  by(
    keysOfEntry: (entry: Entry) => (string | undefined)[],
    keysOfRow: (row: Row) => (string | undefined)[],
    choose: (candidates: Row[], item: Listed<Entry>) => Row | undefined = ([first]) => first,
  ): this {
    const index = indexBy(this.unclaimed, keysOfRow);
    for (const item of this.listed) {
      if (this.rows.has(item)) continue;
      const sharing = new Set(keysOfEntry(item.entry).flatMap((key) => index.get(key) ?? []));
      const row = choose(
        [...sharing].filter((each) => this.unclaimed.has(each)),
        item,
      );
      if (row !== undefined && this.unclaimed.delete(row)) this.rows.set(item, row);
    }
    return this;
  }

  rowOf(item: Listed<Entry>): Row | undefined {
    return this.rows.get(item);
  }

  get unlisted(): Row[] {
    return [...this.unclaimed];
  }
}

export function indexBy<Item>(
  items: Iterable<Item>,
  keysOf: (item: Item) => (string | undefined)[],
): Map<string | undefined, Item[]> {
  const index = new Map<string | undefined, Item[]>();
  for (const item of items) {
    for (const key of keysOf(item)) if (key !== undefined && !index.get(key)?.push(item)) index.set(key, [item]);
  }
  return index;
}

/** Reports each entry whose key an earlier one has, and gives the others. */
export function withoutRepeats<Entry>(
  listed: Listed<Entry>[],
  faults: Faults,
  { keyOf, field, advice }: { keyOf(entry: Entry): string; field?: string; advice: string },
): Listed<Entry>[] {
  const firsts = new Map<string, Listed<Entry>>();
  for (const item of listed) {
    const key = keyOf(item.entry);
    const first = firsts.get(key);
    const path = field ? [...item.path, field] : item.path;
    if (first) faults.add(path, `"${key}" is also on line ${faults.lineOf(first.path)}; ${advice}`);
    else firsts.set(key, item);
  }
  return [...firsts.values()];
}
