import { readdir, readFile, stat } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { type IncludedFile, MAX_IMPORT_BYTES, type Origin, type ReadOptions } from './imported.ts';
import { Refusal } from './problems.ts';
import type { Reading } from './reading.ts';
import { decodeText, oneLine, quote, type Source } from './text.ts';

const DEEPEST = 16;
const MOST_FILES = 20_000;
const MEGABYTES = MAX_IMPORT_BYTES / 2 ** 20;

export const tooLarge = (what: string): string => `${what} is larger than ${MEGABYTES} MB. Split it.`;

interface Include {
  from: Source;
  at: Origin;
  path: string;
  /** The file's own tool carries on without it. */
  optional?: boolean;
}

/** The files that a line includes. Where they cannot be had, there are none, and a problem says so. */
export async function follow(reading: Reading, { from, at, path, optional }: Include): Promise<Source[]> {
  const { readInclude } = reading.options;
  if (!readInclude) {
    reading.warn(at, `${quote(path)} is not read, because only this file was given. Import that one too.`);
    return [];
  }
  const parents = from.file ? [...from.parents, from.file] : [];
  if (parents.length >= DEEPEST) throw new Refusal(`Includes are nested more than ${DEEPEST} deep.`, at);
  const files = await readInclude(path, from.file).catch((error: unknown) => {
    const cause = error instanceof Error ? oneLine(error.message) : 'no reason was given';
    reading[optional ? 'warn' : 'error'](at, `${quote(path)} cannot be read: ${cause}`);
    return [];
  });
  const { included } = reading;
  included.files += Math.max(1, files.length);
  if (included.files > MOST_FILES) throw new Refusal(`More than ${MOST_FILES} files are included.`, at);
  return files.map(({ name, bytes }) => {
    if (parents.includes(name)) throw new Refusal(`${quote(path)} includes itself. Remove this line.`, at);
    included.bytes += bytes.length;
    if (included.bytes > MAX_IMPORT_BYTES) throw new Refusal(tooLarge('What the file includes'), at);
    return { text: decodeText(bytes), file: name, parents };
  });
}

/** Hidden files, and what editors and package managers leave behind. */
const LEFTOVER = /^\.|~$|^#.*#$|\.dpkg-\w+$|\.rpm(?:new|save)$/;

/** A `readInclude` for the file at `root`. A relative path starts in its folder; for PXELINUX, any path starts above it. */
export function diskIncludes(root: string): NonNullable<ReadOptions['readInclude']> {
  const home = dirname(resolve(root));
  return async (path) => {
    const target = basename(home) === 'pxelinux.cfg' ? join(home, '..', path) : resolve(home, path);
    const folder = (await stat(target)).isDirectory();
    const entries = folder ? (await readdir(target)).filter((entry) => !LEFTOVER.test(entry)).sort() : [''];
    const files: IncludedFile[] = [];
    let bytes = 0;
    for (const name of entries.map((entry) => join(target, entry))) {
      const stats = await stat(name);
      if (!stats.isFile() && folder) continue;
      // Reading a pipe or a device might never end.
      if (!stats.isFile()) throw new Error('it is not a plain file.');
      if ((bytes += stats.size) > MAX_IMPORT_BYTES) throw new Error(tooLarge('it'));
      files.push({ name, bytes: await readFile(name) });
    }
    return files;
  };
}
