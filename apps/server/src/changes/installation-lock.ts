import type { Transaction } from '@bootline/database';

/** Waits for every other writer, on any node, and holds them off until this transaction ends. Gives the revision. */
export async function lockInstallation(db: Transaction): Promise<number> {
  const [row] = await db.$queryRaw<{ revision: number }[]>`SELECT revision FROM installation FOR UPDATE`;
  if (!row) throw new Error('The installation row is missing.');
  return row.revision;
}
