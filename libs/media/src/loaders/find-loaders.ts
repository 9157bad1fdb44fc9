import { readdir } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { LOADERS } from '@bootline/pxe';
import { inspectProgram, type Program } from '../program/inspect-program.ts';
import { FILE_NAMES, IPXE_FOLDERS, SECURE_BOOT_SOURCES } from './places.ts';
import { mismatch, type Slot } from './slot.ts';

export interface FoundLoader {
  id: string;
  path: string;
}

const MAX_SUBFOLDERS = 100;

/**
 * The best file on disk for each loader that has one. `extraDirs` and their subfolders come first.
 * `systemRoot` is where the distribution's files are.
 */
export async function findLoaders(extraDirs: readonly string[], systemRoot = '/'): Promise<FoundLoader[]> {
  const search = new Search();
  const system = (patterns: string[]): Promise<string[]> => filesIn(systemRoot, patterns);
  const [extra, ipxe, sources] = await Promise.all([
    Promise.all(extraDirs.map((folder) => filesIn(resolve(folder), ['', '*']))),
    Promise.all(IPXE_FOLDERS.map((folder) => system([folder]))),
    Promise.all(SECURE_BOOT_SOURCES.map(async (folders) => sourcesAmong(await system(folders), folders))),
  ]);

  const found: FoundLoader[] = [];
  for (const slot of LOADERS) {
    const partner = LOADERS.find(
      (other) => other !== slot && other.chain === slot.chain && other.firmware === slot.firmware,
    );
    const path =
      (await search.best(slot, extra)) ??
      (await (partner ? search.bestOfPair(slot, partner, sources.flat()) : search.best(slot, ipxe)));
    if (path) found.push({ id: slot.id, path });
  }
  return found;
}

/** One search, which reads no file twice. What cannot be read is not there. */
class Search {
  private readonly programs = new Map<string, Program | undefined>();

  async best(slot: Slot, sources: string[][]): Promise<string | undefined> {
    for (const paths of sources) {
      for (const name of FILE_NAMES[slot.program]) {
        for (const path of paths.filter((each) => name.test(basename(each)))) {
          const program = await this.inspect(path);
          if (program && !mismatch(slot, program) && (program.signed || slot.program === 'ipxe')) return path;
        }
      }
    }
    return undefined;
  }

  async bestOfPair(slot: Slot, partner: Slot, sources: string[][]): Promise<string | undefined> {
    for (const source of sources) {
      const path = await this.best(slot, [source]);
      if (path && (await this.best(partner, [source]))) return path;
    }
    return undefined;
  }

  private async inspect(path: string): Promise<Program | undefined> {
    if (!this.programs.has(path)) this.programs.set(path, await inspectProgram(path).catch(() => undefined));
    return this.programs.get(path);
  }
}

/** Where one pattern matches the folders of several releases, each is a source of its own. */
function sourcesAmong(paths: string[], patterns: string[]): string[][] {
  if (patterns.length > 1) return [paths];
  const folders = new Set(paths.map((path) => dirname(path)));
  return [...folders].map((folder) => paths.filter((path) => dirname(path) === folder));
}

async function filesIn(root: string, patterns: string[]): Promise<string[]> {
  const paths = patterns.map((pattern) => expand(root, [...pattern.split('/').filter(Boolean), '*']));
  return (await Promise.all(paths)).flat();
}

/** Of folders named for versions, the newest comes first. */
async function expand(path: string, [segment, ...rest]: string[]): Promise<string[]> {
  if (segment === undefined) return [path];
  if (segment !== '*') return expand(join(path, segment), rest);
  const entries = await readdir(path, { withFileTypes: true }).catch(() => []);
  const wanted = rest.length > 0 ? entries.filter((entry) => !entry.isFile()).slice(0, MAX_SUBFOLDERS) : entries;
  const names = wanted.map(({ name }) => name).sort((a, b) => b.localeCompare(a, 'en', { numeric: true }));
  return (await Promise.all(names.map((name) => expand(join(path, name), rest)))).flat();
}
