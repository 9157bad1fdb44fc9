import { Prisma, type Transaction } from '@bootline/database';

export const HEARTBEAT_MS = 2000;
const SILENT_AFTER_SECONDS = 10;

/** Of a row of `nodes`. Only the database's clock counts, so that nodes need not agree on the time. */
export const IS_ALIVE = Prisma.raw(
  `(NOT nodes.stopped AND nodes.last_seen_at > now() - interval '${SILENT_AFTER_SECONDS} seconds')`,
);

export async function livingNodeIds(db: Transaction): Promise<string[]> {
  return (await db.$queryRaw<{ id: string }[]>`SELECT id FROM nodes WHERE ${IS_ALIVE}`).map(({ id }) => id);
}
