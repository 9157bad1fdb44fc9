import type { Imported } from '../imported.ts';
import { Refusal } from '../problems.ts';

export type ArchiveKind = 'tar' | 'gzip' | 'zip';

const NO_DATA_FOLDER =
  'It holds no data folder: Matchbox has .json files in groups/ and profiles/, and bootcfg has boot/default, boot/mac/ or boot/uuid/.';

function kindOf(bytes: Buffer): ArchiveKind | undefined {
  if (bytes.toString('latin1', 0, 3) === '\x1f\x8b\b') return 'gzip';
  if (bytes.toString('latin1', 257, 263).match(/^ustar[\0 ]$/)) return 'tar';
  // A spreadsheet is a zip too, and has no folder of these names.
  const isFolder = (): boolean =>
    ['groups', 'profiles', 'boot'].some((name) => bytes.includes(`${name}/`) || bytes.includes(`${name}\\`));
  return bytes.toString('latin1', 0, 4) === 'PK\x03\x04' && isFolder() ? 'zip' : undefined;
}

/** Reads a Matchbox or bootcfg data folder from a tar, a gzipped tar or a zip. Undefined for any other file. */
export async function readArchive(given: Uint8Array): Promise<Imported | undefined> {
  const bytes = Buffer.from(given.buffer, given.byteOffset, given.length);
  const kind = kindOf(bytes);
  if (!kind) return undefined;
  const [{ unpack }, { readDataFolder }] = await Promise.all([import('./archive.ts'), import('./read-folder.ts')]);
  const refused = (message: string): Imported => ({
    format: 'unknown',
    machines: [],
    problems: [{ severity: 'error', message }],
  });
  try {
    return readDataFolder(await unpack(kind, bytes)) ?? (kind === 'zip' ? undefined : refused(NO_DATA_FOLDER));
  } catch (error) {
    if (error instanceof Refusal) return refused(error.message);
    throw error;
  }
}
