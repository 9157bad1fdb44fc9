import type { Transaction } from '@bootline/database';

/** Names one state of all that is served. */
export interface Head {
  revision: number;
  stamp: string;
}

/** Waits for every other writer, on any node, and holds them off until this transaction ends. */
export async function lockHead(db: Transaction): Promise<Head> {
  return only(await db.$queryRaw<Head[]>`SELECT revision, stamp FROM installation FOR UPDATE`);
}

/** As `lockHead`. Gives the revision. */
export async function lockInstallation(db: Transaction): Promise<number> {
  return (await lockHead(db)).revision;
}

export async function readHead(db: Transaction): Promise<Head> {
  return only(await db.$queryRaw<Head[]>`SELECT revision, stamp FROM installation`);
}

function only([row]: Head[]): Head {
  if (!row) throw new Error('The installation row is missing.');
  return row;
}
