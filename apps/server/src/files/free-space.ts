import { statfs } from 'node:fs/promises';

/** The database and the event spool share the disk, and must be able to go on. */
export const RESERVED_BYTES = 64 * 2 ** 20;

/** Undefined on the network file systems that report no size at all. */
export async function freeBytesAt(path: string): Promise<number | undefined> {
  const { bavail, bsize, blocks } = await statfs(path);
  return blocks > 0 ? bavail * bsize : undefined;
}
