import { randomUUID } from 'node:crypto';
import { mkdir, rename, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { MAX_FILE_BYTES } from '@bootline/contract';
import { PrismaClient } from '@bootline/database';
import { syncFolder } from '@bootline/os';
import { Injectable } from '@nestjs/common';
import { DataFolder } from '../data-folder.ts';
import { Settings } from '../settings.ts';
import { SharedFiles } from '../store/shared-files.ts';
import { findFiles } from './file-row.ts';
import { diskFull, explainDiskFault, type Received, receiveFile, tooLarge } from './receive-file.ts';
import { freeBytesAt, RESERVED_BYTES } from './free-space.ts';
import { storedPath } from './stored-path.ts';

/** A whole file on disk that has not been stored yet. */
export interface Incoming extends Received {
  path: string;
}

/** A change holds every other one up, so it waits only this long for a file. */
const WAIT_IN_CHANGE_MS = 2000;

/** The bytes of stored files: in the data folder, which with an object store holds only a cache of them. */
@Injectable()
export class FileStore {
  readonly shared: SharedFiles | undefined;

  constructor(
    private readonly folder: DataFolder,
    private readonly prisma: PrismaClient,
    { store }: Settings,
  ) {
    this.shared = store && new SharedFiles(store, folder, prisma);
  }

  /** The file may not be there, unless within `reading` or `withAll`, or in the change that stores it. */
  pathOf(sha256: string): string {
    return join(this.folder.path, storedPath(sha256));
  }

  /** For a small file that is read within a change. */
  reading<Result>(sha256: string, read: (path: string) => Promise<Result>): Promise<Result> {
    const { shared } = this;
    if (!shared) return read(this.pathOf(sha256));
    return shared.cache.holding([sha256], async () => {
      await shared.fetch(sha256, WAIT_IN_CHANGE_MS);
      return read(this.pathOf(sha256));
    });
  }

  /** These files are on disk until `use` has ended, however long they take to fetch. Never call it within a change. */
  withAll<Result>(files: { sha256: string }[], use: () => Promise<Result>): Promise<Result> {
    const { shared } = this;
    if (!shared) return use();
    const hashes = files.map(({ sha256 }) => sha256);
    return shared.cache.holding(hashes, async () => {
      for (const sha256 of hashes) await shared.cache.ensure(sha256);
      return use();
    });
  }

  /** Fetches ahead what a change is going to read. */
  async bring(...ids: (string | null | undefined)[]): Promise<void> {
    if (!this.shared) return;
    const rows = await findFiles(
      this.prisma,
      ids.filter((id) => typeof id === 'string'),
    );
    for (const { sha256 } of rows.values()) await this.shared.cache.ensure(sha256);
  }

  /** Removes what a crash left half-received. */
  async sweep(): Promise<void> {
    await rm(this.folder.incomingDir, { recursive: true, force: true });
  }

  /** Refuses early what would only fail at the end. */
  async checkRoomFor(bytes: number): Promise<void> {
    if (bytes > MAX_FILE_BYTES) throw tooLarge(MAX_FILE_BYTES);
    if (bytes + RESERVED_BYTES > ((await this.freeBytes()) ?? Infinity)) throw diskFull();
  }

  freeBytes(): Promise<number | undefined> {
    return freeBytesAt(this.folder.path);
  }

  /** Lends an empty folder from which a rename reaches the store. */
  async withWorkFolder<Result>(use: (directory: string) => Promise<Result>): Promise<Result> {
    const directory = join(this.folder.incomingDir, randomUUID());
    try {
      await mkdir(directory, { recursive: true });
      return await use(directory);
    } catch (error) {
      throw explainDiskFault(error);
    } finally {
      await rm(directory, { recursive: true, force: true });
    }
  }

  /** Whatever happens, nothing is left behind unless `use` has called `keep`. */
  async receive<Result>(source: AsyncIterable<Buffer>, use: (incoming: Incoming) => Promise<Result>): Promise<Result> {
    const path = join(this.folder.incomingDir, randomUUID());
    try {
      await mkdir(this.folder.incomingDir, { recursive: true });
      return await use({ path, ...(await receiveFile(source, path, MAX_FILE_BYTES)) });
    } catch (error) {
      throw explainDiskFault(error);
    } finally {
      await rm(path, { force: true });
    }
  }

  /** A copy that is already there stays, as machines may be reading it. One that was lost or cut is replaced. */
  async keep({ path, sha256, size }: Incoming): Promise<void> {
    const target = this.pathOf(sha256);
    if ((await stat(target).catch(() => undefined))?.size === size) return;
    await mkdir(dirname(target), { recursive: true });
    await rename(path, target);
    for (const folder of [dirname(target), dirname(dirname(target))]) await syncFolder(folder);
  }

  async remove(sha256: string): Promise<void> {
    if (this.shared?.cache.has(sha256)) await this.shared.cache.drop(sha256);
    else await rm(this.pathOf(sha256), { force: true });
  }
}
