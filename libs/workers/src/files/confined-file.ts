import { constants } from 'node:fs';
import { type FileHandle, open, readdir, readlink, realpath } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { type Content, contentOfFile } from './content.ts';
import { FileRefusal } from './refusal.ts';

/** A folder that files are served from. */
export interface Confinement {
  /** With every link resolved. */
  root: string;
  /** Folders that stay private even when they lie inside the root. */
  except?: string[];
  /** In these folders only the bundles in `onlyBundles` are served: another may be a restricted one that was shelved. */
  libraries?: string[];
  onlyBundles?: string[];
}

export function isInside(folder: string, path: string): boolean {
  return path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

/** Opens a regular file whose real path is inside the confinement. The exact name is tried first, then any case. */
export async function openConfined(confinement: Confinement, segments: string[]): Promise<Content> {
  let handle: FileHandle | undefined;
  try {
    const path = await realpath(join(confinement.root, ...segments)).catch(async (error: unknown) => {
      if (!isMissing(error)) throw error;
      return realpath(await findInAnyCase(confinement.root, segments));
    });
    requireInside(confinement, path);
    // Without O_NONBLOCK, opening a FIFO would hold a thread until someone wrote to it.
    handle = await open(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
    // A folder on the way may have been swapped for a link since the check. Linux can say what was really opened.
    if (process.platform === 'linux')
      requireInside(confinement, await readlink(`/proc/self/fd/${handle.fd}`).catch(() => path));
    return await contentOfFile(handle);
  } catch (error) {
    await handle?.close();
    throw asRefusal(error);
  }
}

/** Opens a file that the snapshot names, so that no part of its path came from a client. */
export async function openKnown(path: string): Promise<Content> {
  let handle: FileHandle | undefined;
  try {
    handle = await open(path, constants.O_RDONLY | constants.O_NONBLOCK);
    return await contentOfFile(handle);
  } catch (error) {
    await handle?.close();
    throw asRefusal(error);
  }
}

function requireInside({ root, except = [], libraries = [], onlyBundles = [] }: Confinement, path: string): void {
  if (!isInside(root, path)) throw new FileRefusal('forbidden', 'a link leads out of the published folder.');
  if (path.slice(root.length).includes(`${sep}.`)) throw new FileRefusal('forbidden', 'a link leads to a hidden file.');
  const within = (folder: string): boolean => isInside(folder, path);
  const strayBundle =
    libraries.some(within) && /\.nbi\b.*[\\/]/i.test(path.slice(root.length)) && !onlyBundles.some(within);
  if (strayBundle || except.some(within)) throw new FileRefusal('forbidden', 'its folder is not public.');
}

async function findInAnyCase(root: string, segments: string[]): Promise<string> {
  // macOS stores accents decomposed, and clients may ask in either form.
  const fold = (name: string): string => name.normalize('NFC').toLowerCase();
  let path = root;
  for (const segment of segments) {
    const names = await readdir(path);
    const name = names.includes(segment) ? segment : names.sort().find((other) => fold(other) === fold(segment));
    if (name === undefined) throw new FileRefusal('missing', 'there is no such file.');
    path = join(path, name);
  }
  return path;
}

function isMissing(error: unknown): boolean {
  return ['ENOENT', 'ENOTDIR', 'ENAMETOOLONG', 'ELOOP', 'ENXIO'].includes((error as NodeJS.ErrnoException).code ?? '');
}

function asRefusal(error: unknown): FileRefusal {
  if (error instanceof FileRefusal) return error;
  if (isMissing(error)) return new FileRefusal('missing', 'there is no such file.');
  const { code } = error as NodeJS.ErrnoException;
  return code === 'EACCES' || code === 'EPERM'
    ? new FileRefusal('forbidden', 'the user that runs Bootline may not read it.')
    : new FileRefusal('failed', `the disk answered ${code ?? 'with an error'}.`);
}
