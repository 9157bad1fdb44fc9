import type { Dirent } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { describeDiskFault, errorCode, isWithin } from '../disk.ts';
import type { Limits } from '../limits.ts';
import { foldName } from '../nbi/bundle-folder.ts';
import { INFO_FILE } from '../nbi/types.ts';
import { error, warning, type Problem } from '../problem.ts';

export interface BundlePlace {
  /** Absolute, as found. */
  directory: string;
  realDirectory: string;
  /** Relative to the library and slash-separated; the folder's own name when the library is itself a bundle. */
  path: string;
}

export interface BundleSearch {
  places: BundlePlace[];
  problems: Problem[];
  readable: boolean;
}

interface Folder extends BundlePlace {
  depth: number;
}

/** What archivers, file systems and storage boxes add. Their recycle bins and snapshots hold old copies of bundles. */
const SYSTEM_FOLDERS = new Set([
  '__macosx',
  'lost+found',
  '$recycle.bin',
  'system volume information',
  'network trash folder',
  'temporary items',
  '@eadir',
  '@recycle',
  '@recently-snapshot',
  '#recycle',
  '#snapshot',
  '~snapshot',
]);

const hasBundleName = (path: string): boolean => /\.nbi$/i.test(path);
const isSkipped = (name: string): boolean => name.startsWith('.') || SYSTEM_FOLDERS.has(name.toLowerCase());

/** Finds the bundle folders under `root`, an absolute path, without reading any file. */
export async function findBundles(root: string, limits: Limits): Promise<BundleSearch> {
  let realRoot: string;
  try {
    realRoot = await realpath(root);
  } catch (cause) {
    return { places: [], problems: [error(`The library ${root} ${describeDiskFault(cause)}`)], readable: false };
  }
  return new Walk({ directory: root, realDirectory: realRoot, path: '', depth: 0 }, limits).run();
}

class Walk {
  private readonly root: Folder;
  private readonly limits: Limits;
  private readonly folders: Folder[];
  /** Followed only when no real folder is left, so that a bundle with an alias is listed by its real name. */
  private readonly links: Folder[] = [];
  private readonly visited = new Set<string>();
  private readonly bundles: Folder[] = [];
  /** Folders that count as a bundle unless one turns up inside them. */
  private readonly candidates: Folder[] = [];
  private readonly problems: Problem[] = [];
  private readable = true;
  private reportedDepth = false;

  constructor(root: Folder, limits: Limits) {
    this.root = root;
    this.limits = limits;
    this.folders = [root];
  }

  async run(): Promise<BundleSearch> {
    for (let folder = await this.next(); folder; folder = await this.next()) {
      if (this.visited.has(folder.realDirectory)) continue;
      if (this.visited.size >= this.limits.folders) {
        this.reportLimit(`${this.limits.folders} folders`);
        break;
      }
      this.visited.add(folder.realDirectory);
      await this.visit(folder);
    }
    for (const candidate of this.candidates.sort((a, b) => b.depth - a.depth)) {
      if (this.bundles.length > this.limits.bundles) break;
      const isWrapper = this.bundles.some((bundle) => bundle.directory.startsWith(join(candidate.directory, '/')));
      if (!isWrapper) this.bundles.push(candidate);
    }
    if (this.bundles.length > this.limits.bundles) this.reportLimit(`${this.limits.bundles} bundles`);
    const places = this.bundles
      .slice(0, this.limits.bundles)
      .map(({ directory, realDirectory, path }) => ({ directory, realDirectory, path: path || basename(directory) }));
    return { places, problems: this.problems, readable: this.readable };
  }

  private async next(): Promise<Folder | undefined> {
    let folder = this.folders.shift();
    while (!folder) {
      const link = this.links.shift();
      if (!link) return undefined;
      folder = await this.follow(link);
    }
    return folder;
  }

  private async follow(link: Folder): Promise<Folder | undefined> {
    try {
      const realDirectory = await realpath(link.directory);
      // A link to a folder above the library would publish the library's neighbours.
      if (isWithin(realDirectory, this.root.realDirectory)) return undefined;
      return (await stat(realDirectory)).isDirectory() ? { ...link, realDirectory } : undefined;
    } catch (cause) {
      if (!['ENOENT', 'ELOOP', 'ENOTDIR'].includes(errorCode(cause))) this.readable = false;
      if (hasBundleName(link.path)) this.bundles.push(link);
      else this.problems.push(warning(`The target of the link ${link.path} ${describeDiskFault(cause)}`));
      return undefined;
    }
  }

  private async visit(folder: Folder): Promise<void> {
    const isNamed = hasBundleName(folder.directory);
    let entries: Dirent[];
    try {
      entries = await readdir(folder.directory, { withFileTypes: true });
    } catch (cause) {
      return this.reportUnlisted(folder, cause);
    }
    const hasPlist = entries.some((entry) => foldName(entry.name) === foldName(INFO_FILE));
    if (isNamed && hasPlist) {
      this.bundles.push(folder);
      return;
    }
    if (isNamed || (hasPlist && folder === this.root)) {
      this.candidates.push(folder);
    } else if (hasPlist) {
      // Renaming to Lab.nbi.old is how people retire an image, so it must not be served.
      this.problems.push(
        warning(`${folder.path} holds an ${INFO_FILE} but is skipped. To serve it, end its name in .nbi.`),
      );
    }
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      if (!isSkipped(entry.name)) this.enqueue(folder, entry);
    }
  }

  private enqueue(parent: Folder, entry: Dirent): void {
    const path = parent.path ? `${parent.path}/${entry.name}` : entry.name;
    if (!entry.isDirectory() && !entry.isSymbolicLink()) {
      if (hasBundleName(path)) this.problems.push(warning(`${path} is a file, but a bundle is a folder. Unpack it.`));
      return;
    }
    if (parent.depth < this.limits.depth) {
      (entry.isDirectory() ? this.folders : this.links).push({
        directory: join(parent.directory, entry.name),
        realDirectory: join(parent.realDirectory, entry.name),
        path,
        depth: parent.depth + 1,
      });
    } else if (!this.reportedDepth) {
      this.reportedDepth = true;
      const fault = `Folders more than ${this.limits.depth} levels down, such as ${path}, are not searched.`;
      this.problems.push(warning(`${fault} Move any bundles there higher up.`));
    }
  }

  private reportUnlisted(folder: Folder, cause: unknown): void {
    if (folder !== this.root && errorCode(cause) === 'ENOENT') {
      // Either it was removed a moment ago, or Node could not spell its name.
      if (folder.path.includes('\uFFFD')) {
        this.problems.push(warning(`${folder.path} is skipped, as its name is not valid UTF-8. Rename it.`));
      }
      return;
    }
    this.readable = false;
    if (folder === this.root) this.problems.push(error(`The library ${folder.directory} ${describeDiskFault(cause)}`));
    else if (hasBundleName(folder.path)) this.bundles.push(folder);
    else this.problems.push(error(`The folder ${folder.path} ${describeDiskFault(cause)}`));
  }

  private reportLimit(amount: string): void {
    this.readable = false;
    const fault = `The library ${this.root.directory} has more than ${amount}, and the rest are left out.`;
    this.problems.push(error(`${fault} Use a smaller folder, or several libraries.`));
  }
}
