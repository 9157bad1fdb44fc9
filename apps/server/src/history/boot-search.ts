// Which boots are on a page. The statements name their index by their order, since the planner takes filters to be
// independent of each other and of time, and so would read the whole table for an image that was retired last month.
import type { BootFilter } from '@bootline/contract';
import { Prisma, type Transaction } from '@bootline/database';
import { containing, containingMac } from '../common/search.ts';

const { sql, raw, join } = Prisma;

/** In the order of preference for an index: each one's holds the columns below it, or has few rows to a value. */
const COLUMNS = {
  machineId: 'machine_id',
  mac: 'mac',
  model: 'model',
  imageId: 'image_id',
  networkId: 'network_id',
  cause: 'cause_code',
  state: 'state',
} as const;

const SEARCHED = ['mac', 'address', 'model', 'image_id', 'machine_id'] as const;

/** A search looks through this many of the newest boots first, which is quickest for a text that is common. */
const RECENT_BOOTS = 2500;

export interface BootKey {
  id: string;
  startedAt: Date;
}

interface Equality {
  column: string;
  value: Prisma.Sql;
}

interface Selection {
  /** The first names the index to read. */
  equalities: Equality[];
  bounds: Prisma.Sql[];
}

/** Newest first, beginning after the given boot. */
export async function findBoots(
  db: Transaction,
  filter: BootFilter,
  after: BootKey | undefined,
  limit: number,
): Promise<BootKey[]> {
  const selection = select(filter, after);
  if (!filter.q) return keysOf(db, newest(selection, limit), limit);

  const [pattern, macPattern] = [patternOf(filter.q), macPatternOf(filter.q)];
  const values = (column: (typeof SEARCHED)[number]): Prisma.Sql => {
    if (column === 'machine_id') return sql`SELECT id AS value FROM machines WHERE name ILIKE ${pattern}`;
    const wanted = column === 'mac' ? macPattern : pattern;
    return sql`SELECT value FROM boot_terms WHERE field = ${column} AND text LIKE lower(${wanted})`;
  };
  const isFound = join(
    SEARCHED.map((column) => sql`${raw(column)} IN (${values(column)})`),
    ' OR ',
  );
  const fewBoots = filter.machineId !== undefined || filter.mac !== undefined;
  const recent = newest(selection, fewBoots ? null : RECENT_BOOTS, SEARCHED);
  const found = await keysOf(db, sql`SELECT id, started_at FROM (${recent}) AS recent WHERE ${isFound}`, limit);
  if (found.length === limit || fewBoots) return found;
  const beyond = await db.$queryRaw<unknown[]>`${newest(selection, 1)} OFFSET ${RECENT_BOOTS}`;
  if (beyond.length === 0) return found;

  const ofEachValue = SEARCHED.map((column) => {
    const equalities = [{ column, value: sql`term.value` }, ...selection.equalities];
    const own = newest({ ...selection, equalities }, limit);
    return sql`SELECT own.* FROM (${values(column)}) AS term, LATERAL (${own}) AS own`;
  });
  return keysOf(db, join(ofEachValue, ' UNION '), limit);
}

function select(filter: BootFilter, after: BootKey | undefined): Selection {
  const equalities = Object.entries(COLUMNS).flatMap(([name, column]) => {
    const value = filter[name as keyof typeof COLUMNS];
    return value === undefined ? [] : [{ column, value: sql`${value}::text` }];
  });
  const bounds = [
    filter.since && sql`started_at >= ${new Date(filter.since)}`,
    filter.until && sql`started_at < ${new Date(filter.until)}`,
    after && sql`started_at <= ${after.startedAt} AND (started_at < ${after.startedAt} OR id < ${after.id})`,
  ];
  return { equalities, bounds: bounds.flatMap((bound) => bound || []) };
}

function newest({ equalities, bounds }: Selection, limit: number | null, more: readonly string[] = []): Prisma.Sql {
  const [lead, ...others] = equalities;
  const conditions = [
    // With `=`, the planner would drop the column from the order, and be free to choose another index.
    lead ? sql`${raw(lead.column)} = ANY(ARRAY[${lead.value}])` : sql`true`,
    ...others.map(({ column, value }) => sql`${raw(column)} = ${value}`),
    ...bounds,
  ];
  return sql`
    SELECT ${raw(['id', 'started_at', ...more].join())} FROM boots WHERE ${join(conditions, ' AND ')}
    ORDER BY ${raw(lead ? `${lead.column} DESC,` : '')} started_at DESC, id DESC LIMIT ${limit}`;
}

function keysOf(db: Transaction, boots: Prisma.Sql, limit: number): Promise<BootKey[]> {
  return db.$queryRaw`
    SELECT id, started_at AS "startedAt" FROM (${boots}) AS found ORDER BY started_at DESC, id DESC LIMIT ${limit}`;
}

function patternOf(text: string): string {
  return `%${containing(text).contains}%`;
}

function macPatternOf(text: string): string {
  const mac = containingMac(text);
  return 'equals' in mac ? mac.equals : `%${mac.contains}%`;
}
