import { constants } from 'node:fs';
import { access, readdir, realpath, stat } from 'node:fs/promises';
import { join, relative, sep } from 'node:path';
import { describeDiskFault, errorCode, isWithin } from '../disk.ts';

export interface BundleFile {
  /** Inside the bundle, slash-separated and spelled as on disk. */
  path: string;
  realPath: string;
  size: number;
  modifiedMs: number;
}

export type Lookup =
  | { outcome: 'found'; file: BundleFile }
  | { outcome: 'missing' }
  /** The file is there but cannot be served. `message` is a whole sentence. */
  | { outcome: 'refused'; message: string };

/** Bundles come from Mac volumes, which ignore letter case and how an accent is composed. */
export function foldName(name: string): string {
  return name.normalize('NFC').toLowerCase();
}

/** Finds files that may be served: regular, readable, not hidden, and really inside the bundle. */
export class BundleFolder {
  private readonly realDirectory: string;
  private readonly listings = new Map<string, Promise<string[]>>();

  private constructor(realDirectory: string) {
    this.realDirectory = realDirectory;
  }

  /** Rejects with the system's error when the folder cannot be listed. */
  static async open(directory: string): Promise<BundleFolder> {
    const folder = new BundleFolder(await realpath(directory));
    await folder.list('');
    return folder;
  }

  async find(wanted: string): Promise<Lookup> {
    let path = '';
    try {
      for (const part of wanted.split('/')) {
        const names = await this.list(path);
        const [name, rival] = names.includes(part) ? [part] : names.filter((each) => foldName(each) === foldName(part));
        if (name === undefined) return { outcome: 'missing' };
        if (rival) return refused(wanted, `could be ${name} or ${rival}. Give one of them the exact name.`);
        path = path ? `${path}/${name}` : name;
      }
      return await this.examine(path);
    } catch (cause) {
      if (errorCode(cause) === 'ENOTDIR') return { outcome: 'missing' };
      const isDangling = errorCode(cause) === 'ENOENT';
      return refused(path, isDangling ? 'is a link to nothing. Put the real file there.' : describeDiskFault(cause));
    }
  }

  private list(path: string): Promise<string[]> {
    const listing = this.listings.get(path) ?? readdir(join(this.realDirectory, path));
    this.listings.set(path, listing);
    return listing;
  }

  private async examine(path: string): Promise<Lookup> {
    const realPath = await realpath(join(this.realDirectory, path));
    if (!isWithin(this.realDirectory, realPath)) {
      return refused(path, 'leads outside the bundle by a symbolic link. Move the file in, or make a hard link.');
    }
    const realParts = relative(this.realDirectory, realPath).split(sep);
    if (realParts.some((part) => part.startsWith('.'))) {
      return refused(path, 'is a link to a hidden file, which is never served. Drop the leading dot.');
    }
    const stats = await stat(realPath);
    if (!stats.isFile()) {
      return refused(
        path,
        `is ${stats.isDirectory() ? 'a folder' : 'a pipe or device'}. Replace it with a plain file.`,
      );
    }
    if (stats.size === 0) return refused(path, 'is empty. Let the copy finish, or copy it again.');
    await access(realPath, constants.R_OK);
    return { outcome: 'found', file: { path, realPath, size: stats.size, modifiedMs: stats.mtimeMs } };
  }
}

function refused(path: string, fault: string): Lookup {
  return { outcome: 'refused', message: `${path} ${fault}` };
}
