import { type FileHandle, lstat, readdir, readlink, realpath } from 'node:fs/promises';
import { dirname, join, resolve, sep } from 'node:path';
import { isRelayUrl } from '../relay/target.ts';
import { type FileRules, type OpenFile, openFile } from './open-file.ts';
import { asRefusal, FileRefusal, isMissing, noSuchFile } from './refusal.ts';

/** A folder that files are served from. Its paths have every link resolved. */
export interface Confinement extends FileRules {
  root: string;
  /** Other folders that a link may lead into. */
  linkFolders?: readonly string[];
  /** Names that begin with one dot are served too. */
  hidden?: boolean;
  /** By default the exact name is tried first, then any case. */
  exactCase?: boolean;
  /** Keeps a real path private although it lies inside. */
  isPrivate?(path: string): boolean;
}

/** A link on the way to the name points at a URL. */
export interface UrlLink {
  url: string;
  /** What was left of the name below the link. */
  rest: string[];
}

const MAX_LINKS = 8;

export function isInside(folder: string, path: string): boolean {
  return path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

/** Opens a regular file whose real path is inside the confinement. */
export async function openConfined(confinement: Confinement, segments: string[]): Promise<OpenFile> {
  const found = await findConfined(confinement, segments);
  if ('url' in found) throw noSuchFile();
  return found;
}

/** As `openConfined`, but a link to a URL is an answer too. */
export async function findConfined(confinement: Confinement, segments: string[]): Promise<OpenFile | UrlLink> {
  try {
    const found = await realpath(join(confinement.root, ...segments)).catch((error: unknown) => {
      if (!isMissing(error)) throw error;
      return walk(confinement, segments);
    });
    if (typeof found !== 'string') return found;
    requireInside(confinement, found);
    return await openFile(found, confinement, (handle) => requireOpenedInside(confinement, handle));
  } catch (error) {
    throw asRefusal(error);
  }
}

/** A folder on the way may have been swapped for a link since its path was checked. Linux can say what was opened. */
export async function requireOpenedInside(confinement: Confinement, { fd }: FileHandle): Promise<void> {
  if (process.platform !== 'linux') return;
  const path = await readlink(`/proc/self/fd/${fd}`).catch(() => undefined);
  if (path !== undefined) requireInside(confinement, path);
}

export function requireInside({ root, linkFolders = [], hidden, isPrivate }: Confinement, path: string): void {
  const homes = [root, ...linkFolders].filter((folder) => isInside(folder, path));
  if (homes.length === 0) throw new FileRefusal('forbidden', `a link leads out of the published folder, to ${path}.`);
  const hiding = hidden ? `${sep}..` : `${sep}.`;
  if (homes.every((home) => (sep + path.slice(home.length)).includes(hiding)))
    throw new FileRefusal('forbidden', 'a link leads to a hidden file.');
  if (isPrivate?.(path)) throw new FileRefusal('forbidden', 'its folder is not public.');
}

/** The slow way, a name at a time, for one that is in another case or below a link to a URL. */
async function walk(confinement: Confinement, segments: string[]): Promise<string | UrlLink> {
  let folder = confinement.root;
  for (const [index, segment] of segments.entries()) {
    const path = join(folder, confinement.exactCase ? segment : await inAnyCase(folder, segment));
    try {
      folder = await realpath(path);
    } catch (error) {
      if (!isMissing(error)) throw error;
      return { url: await urlBehind(confinement, path), rest: segments.slice(index + 1) };
    }
  }
  return folder;
}

async function inAnyCase(folder: string, segment: string): Promise<string> {
  if (await lstat(join(folder, segment)).catch(() => undefined)) return segment;
  // macOS stores accents decomposed, and clients may ask in either form.
  const fold = (name: string): string => name.normalize('NFC').toLowerCase();
  const wanted = fold(segment);
  // A folder that may be entered but not listed still serves its exact names.
  const names = await readdir(folder).catch((): string[] => []);
  const [name] = names.filter((other) => fold(other) === wanted).sort();
  if (name === undefined) throw noSuchFile();
  return name;
}

async function urlBehind(confinement: Confinement, link: string): Promise<string> {
  for (let hops = 0, path = link; hops < MAX_LINKS; hops++) {
    const target = await readlink(path).catch(() => undefined);
    if (target === undefined) break;
    const folder = await realpath(dirname(path));
    if (isRelayUrl(target)) {
      requireInside(confinement, folder + path.slice(dirname(path).length));
      return target;
    }
    path = resolve(folder, target);
  }
  throw noSuchFile();
}
