import { randomUUID } from 'node:crypto';
import { mkdir, open, rename, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { MAX_FILE_BYTES } from '@bootline/contract';
import { Injectable } from '@nestjs/common';
import { DataFolder } from '../data-folder.ts';
import { diskFull, explainDiskFault, type Received, receiveFile, tooLarge } from './receive-file.ts';
import { freeBytesAt, RESERVED_BYTES } from './free-space.ts';
import { storedPath } from './stored-path.ts';

/** A whole file on disk that has not been stored yet. */
export interface Incoming extends Received {
  path: string;
}

/** The bytes of stored files, in the data folder. */
@Injectable()
export class FileStore {
  constructor(private readonly folder: DataFolder) {}

  pathOf(sha256: string): string {
    return join(this.folder.path, storedPath(sha256));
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
    await rm(this.pathOf(sha256), { force: true });
  }
}

/** Makes a rename survive a power cut. Windows cannot open a folder for this. */
async function syncFolder(path: string): Promise<void> {
  if (process.platform === 'win32') return;
  const folder = await open(path, 'r');
  await folder.sync().finally(() => folder.close());
}
