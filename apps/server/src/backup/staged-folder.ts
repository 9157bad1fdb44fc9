import { existsSync } from 'node:fs';
import { mkdir, readdir, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { makeFolderDurably, syncFolder, syncTree, writeDurably } from '@bootline/os';
import { type DataFolder, restoreMarkIn, writeMarker } from '../data-folder.ts';
import { type Received, receiveFile } from '../files/receive-file.ts';
import { storedPath } from '../files/stored-path.ts';
import { FILE_ENTRY, SECRET_KEY } from './format.ts';

/** What belongs to one installation. The backup's takes its place, and where the backup has none it goes. */
const REPLACED = ['database', SECRET_KEY, 'spool', 'uploads', 'snapshot.json', 'standby.ndjson', 'cache-marks'];

/** What a restore will put in the data folder, kept aside until all of it has been read and checked. */
export class StagedFolder {
  readonly path: string;
  /** Among the stored files, which may be on a disk of their own, so that a rename moves them there. */
  private readonly filesDir: string;

  constructor(private readonly folder: DataFolder) {
    this.path = join(folder.path, 'restore.work');
    this.filesDir = join(folder.incomingDir, 'restore');
  }

  /** Whether the data folder holds something that a restore would delete. */
  async wouldDelete(): Promise<boolean> {
    const holds = (name: string): boolean => existsSync(join(this.folder.path, name));
    return holds('database') || holds(SECRET_KEY) || (await this.storedHashes()).length > 0;
  }

  async begin(): Promise<void> {
    await this.discard();
    for (const path of [this.path, this.filesDir]) await mkdir(path, { recursive: true, mode: 0o700 });
  }

  async addSmallFile(relative: string, bytes: Buffer): Promise<void> {
    await mkdir(dirname(join(this.path, relative)), { recursive: true, mode: 0o700 });
    await writeFile(join(this.path, relative), bytes, { mode: 0o600, flush: true });
  }

  /** Undefined, and nothing is kept, if the bytes have another hash. */
  async addStoredFile(
    sha256: string,
    chunks: AsyncIterable<Buffer>,
  ): Promise<(Received & { path: string }) | undefined> {
    const path = join(this.filesDir, sha256);
    const received = await receiveFile(chunks, path, Infinity);
    if (received.sha256 === sha256) return { ...received, path };
    await rm(path);
    return undefined;
  }

  /**
   * Several renames and a commit cannot be one step. For that moment the folder is marked, and nothing but another
   * restore opens it. Stored files that are not `wanted` are then removed.
   */
  async takeOver(commit: () => Promise<void>, wanted: ReadonlySet<string>, nodeId?: string): Promise<void> {
    const dataDir = this.folder.path;
    await syncTree(this.path);
    writeDurably(restoreMarkIn(dataDir), '');
    await commit();
    if (nodeId) writeMarker(dataDir, nodeId);
    const folders = new Set([dataDir]);
    for (const sha256 of await readdir(this.filesDir)) {
      const target = join(dataDir, storedPath(sha256));
      makeFolderDurably(dirname(target));
      await rename(join(this.filesDir, sha256), target);
      folders.add(dirname(target));
    }
    for (const name of REPLACED) {
      if (existsSync(join(dataDir, name))) await rename(join(dataDir, name), join(this.path, `${name}.old`));
      if (existsSync(join(this.path, name))) await rename(join(this.path, name), join(dataDir, name));
    }
    for (const folder of folders) await syncFolder(folder);
    await rm(restoreMarkIn(dataDir));
    await syncFolder(dataDir);
    for (const sha256 of await this.storedHashes())
      if (!wanted.has(sha256)) await rm(join(dataDir, storedPath(sha256)));
  }

  async discard(): Promise<void> {
    for (const path of [this.path, this.filesDir]) await rm(path, { recursive: true, force: true });
  }

  private async storedHashes(): Promise<string[]> {
    const root = join(this.folder.path, 'files');
    const hashes: string[] = [];
    for (const prefix of (await readdir(root)).filter((name) => /^[0-9a-f]{2}$/.test(name))) {
      const names = await readdir(join(root, prefix));
      hashes.push(...names.filter((name) => FILE_ENTRY.test(`files/${prefix}/${name}`)));
    }
    return hashes;
  }
}
