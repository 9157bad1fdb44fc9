import { statfs } from 'node:fs/promises';
import { NoRoomError } from './source-error.ts';

const MIB = 1024 * 1024;

export const SOURCE_LIMITS = {
  /** Files, folders and links, with the copies that links to folders make. A full Debian Blu-ray has about 45,000. */
  entries: 100_000,
  depth: 32,
  pathLength: 1024,
  /** All paths together, which bounds the memory that a listing takes. */
  pathCharacters: 12 * MIB,
  linkHops: 16,
  /** An archive may unpack to this many times its size, or to `freeExpansionBytes` if that is more. */
  expansion: 100,
  freeExpansionBytes: 256 * MIB,
  unpackedBytes: 128 * 1024 * MIB,
  directoryBytes: 16 * MIB,
  /** Sectors read to list an ISO. */
  listingSectors: 300_000,
  extents: 300_000,
  menuFiles: 64,
  menuBytes: 256 * 1024,
} as const;

export function describeSize(bytes: number): string {
  if (bytes < 1e6) return `${bytes.toLocaleString('en')} bytes`;
  return bytes < 1e9 ? `${(bytes / 1e6).toFixed(1)} MB` : `${(bytes / 1e9).toFixed(1)} GB`;
}

export async function freeBytes(folder: string): Promise<number> {
  const { bavail, bsize } = await statfs(folder);
  return bavail * bsize;
}

export function requireRoom(needed: number, free: number): void {
  if (needed <= free) return;
  throw new NoRoomError(
    `Unpacking needs at least ${describeSize(needed)}, and the disk has ${describeSize(free)} free. Make room, and try again.`,
  );
}
