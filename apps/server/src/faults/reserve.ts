// Room that is set aside while there is plenty, and given up when the disk fills, so that leases can still be stored
// and an administrator can still sign in and delete something.
import { randomBytes } from 'node:crypto';
import { rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { freeBytesAt, RESERVED_BYTES } from '../files/free-space.ts';

const MIB = 2 ** 20;
/** Two segments of the embedded database's log. */
const RESERVE_MIB = 32;
/** With less than this, the next write may fail. */
export const FULL_BYTES = 4 * MIB;

/** Sets the reserve aside or gives it up, as the free space calls for. */
export async function tendReserve(dataDir: string): Promise<void> {
  const file = join(dataDir, 'reserve');
  const free = await freeBytesAt(dataDir);
  if (free === undefined) return;
  if (free < FULL_BYTES) return rm(file, { force: true });
  // Making it must not be what stops uploads.
  if (free < RESERVED_BYTES + RESERVE_MIB * MIB) return;
  if ((await stat(file).catch(() => undefined))?.size === RESERVE_MIB * MIB) return;
  // Random, since a file system that compresses gives zeros no room.
  await writeFile(file, Array<Buffer>(RESERVE_MIB).fill(randomBytes(MIB)), { mode: 0o600 });
}

/** Before the database is opened, which takes room. */
export async function freeReserveIfFull(dataDir: string): Promise<void> {
  const free = await freeBytesAt(dataDir).catch(() => undefined);
  if (free !== undefined && free < RESERVE_MIB * MIB) await rm(join(dataDir, 'reserve'), { force: true });
}
