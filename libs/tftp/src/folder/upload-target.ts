import { constants, type Stats } from 'node:fs';
import { access, lstat, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { type Confinement, requireInside } from './confined-file.ts';
import { FileRefusal, isMissing } from './refusal.ts';

/** Where an upload will be stored. */
export interface UploadTarget {
  confinement: Confinement;
  /** With every link resolved. */
  path: string;
  /** The file that it replaces. */
  existing: Stats | undefined;
}

/** Undefined if the folder is not there: an upload makes none. The case is never folded, so only the named file is lost. */
export async function findUploadTarget(
  confinement: Confinement,
  segments: string[],
): Promise<UploadTarget | undefined> {
  const name = segments.at(-1);
  if (name === undefined) throw new FileRefusal('forbidden', 'it names no file.');
  const folder = await realpath(join(confinement.root, ...segments.slice(0, -1))).catch(ifMissing);
  if (folder === undefined || !(await stat(folder)).isDirectory()) return undefined;
  const named = join(folder, name);
  requireInside(confinement, named);
  if (!(await lstat(named).catch(ifMissing))) return { confinement, path: named, existing: undefined };

  const path = await realpath(named).catch(ifMissing);
  if (path === undefined) throw new FileRefusal('forbidden', 'it is a link to no file.');
  requireInside(confinement, path);
  const existing = await stat(path);
  if (!existing.isFile()) throw new FileRefusal('forbidden', 'it is not a regular file.');
  if (confinement.publicOnly && !(existing.mode & constants.S_IWOTH))
    throw new FileRefusal('forbidden', 'it is not writable by everyone (chmod o+w).');
  // Renaming over a file asks nothing of the file itself, so a read-only one would be lost.
  await access(path, constants.W_OK);
  return { confinement, path, existing };
}

function ifMissing(error: unknown): undefined {
  if (!isMissing(error)) throw error;
}
