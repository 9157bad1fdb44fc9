// What retention and the tables' limits have in common.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Prisma, PrismaClient, Transaction } from '@bootline/database';
import { lockInstallation } from '../changes/installation-lock.ts';

export const BOOTS_PER_BATCH = 200;
export const ROWS_PER_BATCH = 2000;

/** Deletes some rows, and says how many. */
export type Batch = (db: Transaction) => Promise<number>;

/** The lock keeps out the recorder, and a change of settings. The rest leaves the database to others for half the time. */
export async function deleteThenRest(prisma: PrismaClient, batch: Batch): Promise<number> {
  const began = performance.now();
  const deleted = await prisma.$transaction(async (db) => {
    await lockInstallation(db);
    return batch(db);
  });
  if (deleted > 0) await sleep(Math.min(1000, performance.now() - began));
  return deleted;
}

/** Their images keep the highest version that these boots named, so that its number is never given out again. */
export async function deleteBoots(db: Transaction, which: Prisma.Sql): Promise<number> {
  const rows = await db.$queryRaw<{ id: string }[]>`
    WITH deleted AS (DELETE FROM boots WHERE ${which} RETURNING id, image_id, image_version), noted AS (
      UPDATE images SET expired_version = version
      FROM (SELECT image_id, max(image_version) AS version FROM deleted GROUP BY image_id) AS named
      WHERE images.id = image_id AND version > expired_version
    )
    SELECT id FROM deleted`;
  const ids = rows.map(({ id }) => id);
  await db.$executeRaw`DELETE FROM boot_events WHERE boot_id = ANY(${ids})`;
  await db.$executeRaw`DELETE FROM boot_packets WHERE boot_id = ANY(${ids})`;
  return ids.length;
}
