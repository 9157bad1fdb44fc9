// Bounds the tables that anyone on the network can add to.
import { Prisma, type Transaction } from '@bootline/database';
import { batchesOf } from '../common/in-turns.ts';
import { CONFIGURED } from '../machines/known-machine.ts';
import { type Batch, BOOTS_PER_BATCH, deleteBoots, ROWS_PER_BATCH } from './deletion.ts';

export interface TableLimits {
  strangers: number;
  boots: number;
  packets: number;
}

export const EMBEDDED_LIMITS: TableLimits = { strangers: 100_000, boots: 2_000_000, packets: 1_000_000 };
export const POSTGRES_LIMITS: TableLimits = { strangers: 1_000_000, boots: 100_000_000, packets: 20_000_000 };

/** A machine that was only ever heard asking. Nobody has said anything about it, and it has received no image. */
const STRANGER = Prisma.sql`(
  m.first_booted_at IS NULL AND m.last_seen_at IS NOT NULL AND m.source IS NULL AND m.bmc IS NULL AND NOT ${CONFIGURED}
)`;

/** Of a row of `boots`. Without its first events its start would mark no machine as installed, and the PC would loop. */
const INSTALLING = Prisma.sql`(boots.installer AND boots.state = 'active')`;

/**
 * The batches that bring every table within its limit. The counting, which is the slow part, is done here and once;
 * each batch checks again that what it deletes may go.
 */
export async function* batchesOverLimit(db: Transaction, limits: TableLimits): AsyncGenerator<Batch> {
  const strangers = await surplusStrangers(db, limits.strangers);
  for (const ids of batchesOf(strangers, BOOTS_PER_BATCH)) yield (batch) => deleteStrangers(batch, ids);

  const boots = await surplusBoots(db, limits.boots);
  for (const ids of batchesOf(boots, BOOTS_PER_BATCH))
    yield (batch) => deleteBoots(batch, Prisma.sql`id = ANY(${ids}) AND NOT ${INSTALLING}`);

  for (let over = await surplusPackets(db, limits.packets); over > 0; over -= ROWS_PER_BATCH) {
    const count = Math.min(over, ROWS_PER_BATCH);
    yield (batch) => batch.$executeRaw`
      DELETE FROM boot_packets WHERE ctid = ANY(ARRAY(SELECT ctid FROM boot_packets ORDER BY at LIMIT ${count}))`;
  }
}

async function count(db: Transaction, query: Prisma.Sql): Promise<number> {
  const [row] = await db.$queryRaw<{ count: number | null }[]>`SELECT (${query})::float8 AS count`;
  return row?.count ?? 0;
}

const MOST_AT_A_TIME = 500_000;

/** From the middle: the older half were here before any flood, and the newer half may be booting now. */
async function surplusStrangers(db: Transaction, limit: number): Promise<string[]> {
  const over = (await count(db, Prisma.sql`SELECT count(*) FROM machines m WHERE ${STRANGER}`)) - limit;
  if (over <= 0) return [];
  const rows = await db.$queryRaw<{ id: string }[]>`
    SELECT id FROM machines m WHERE ${STRANGER} ORDER BY created_at, id
    OFFSET ${Math.floor(limit / 2)} LIMIT ${Math.min(over, MOST_AT_A_TIME)}`;
  return rows.map(({ id }) => id);
}

async function deleteStrangers(db: Transaction, candidates: string[]): Promise<number> {
  const rows = await db.$queryRaw<{ id: string }[]>`
    SELECT id FROM machines m WHERE id = ANY(${candidates}) AND ${STRANGER}
      AND NOT EXISTS (SELECT FROM boots WHERE machine_id = m.id AND ${INSTALLING})`;
  const ids = rows.map(({ id }) => id);
  await deleteBoots(db, Prisma.sql`machine_id = ANY(${ids})`);
  await db.$executeRaw`
    DELETE FROM selections WHERE mac IN (SELECT mac FROM machine_macs WHERE machine_id = ANY(${ids}))
      AND NOT EXISTS (SELECT FROM machine_macs other WHERE other.mac = selections.mac AND machine_id <> ALL(${ids}))`;
  return db.$executeRaw`DELETE FROM machines WHERE id = ANY(${ids})`;
}

/** Strangers' boots go before any of a known machine, and the oldest first. */
async function surplusBoots(db: Transaction, limit: number): Promise<string[]> {
  const all = await count(db, Prisma.sql`SELECT sum(boots) FROM boot_totals WHERE kind = 'state' AND hours = 1`);
  const over = Math.min(all - limit, MOST_AT_A_TIME);
  if (over <= 0) return [];
  const ofStrangers = await db.$queryRaw<{ id: string }[]>`
    SELECT boots.id FROM boots JOIN machines m ON m.id = machine_id WHERE ${STRANGER} ORDER BY started_at LIMIT ${over}`;
  const ids = new Set(ofStrangers.map(({ id }) => id));
  const oldest = await db.$queryRaw<{ id: string }[]>`SELECT id FROM boots ORDER BY started_at LIMIT ${over}`;
  for (const { id } of oldest) if (ids.size < over) ids.add(id);
  return [...ids];
}

/** The planner's estimate saves counting millions of rows while they are far from the limit. */
async function surplusPackets(db: Transaction, limit: number): Promise<number> {
  const estimate = await count(db, Prisma.sql`SELECT reltuples FROM pg_class WHERE oid = 'boot_packets'::regclass`);
  if (estimate > 0 && estimate < limit / 2) return 0;
  return (await count(db, Prisma.sql`SELECT count(*) FROM boot_packets`)) - limit;
}
