import { constants } from 'node:fs';
import { type FileHandle, open, realpath, rename, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { requireOpenedInside } from './confined-file.ts';
import { FileRefusal, hasCode } from './refusal.ts';
import type { UploadTarget } from './upload-target.ts';

/** No request can name a file that begins with two dots, so nobody reads half an upload. */
const STAGING_PREFIX = '..tftp-upload-';
const COPY_BYTES = 1024 * 1024;
/** The folder is not ours to change, or the file is a mount of its own, as in a container. */
const CANNOT_RENAME = ['EACCES', 'EPERM', 'EROFS', 'EBUSY'];

let lastCopy: Promise<void> = Promise.resolve();

/** An upload in progress. Its target is untouched until `commit`. */
export class StagedFile {
  #size = 0;

  private constructor(
    private readonly target: UploadTarget,
    private readonly path: string,
    private readonly handle: FileHandle,
  ) {}

  static async create(target: UploadTarget): Promise<StagedFile> {
    const stageIn = async (folder: string): Promise<StagedFile> => {
      const path = join(folder, STAGING_PREFIX + crypto.randomUUID());
      return new StagedFile(target, path, await open(path, 'wx+', 0o600));
    };
    // The classic set-up is a writable file in a folder that belongs to root.
    return stageIn(dirname(target.path)).catch((error: unknown) => {
      if (!target.existing || !hasCode(error, ...CANNOT_RENAME)) throw error;
      return stageIn(tmpdir());
    });
  }

  async append(bytes: Buffer): Promise<void> {
    await writeAll(this.handle, bytes, this.#size);
    this.#size += bytes.length;
  }

  /** A replaced file keeps its mode and its owner; a new one gets `mode`. */
  async commit(mode: number): Promise<void> {
    const { path, existing } = this.target;
    if (join(await realpath(dirname(path)), basename(path)) !== path)
      throw new FileRefusal('forbidden', 'its folder was swapped for a link during the upload.');
    if (dirname(this.path) !== dirname(path)) return this.#copyInTurn();
    try {
      if (existing) await this.handle.chown(existing.uid, existing.gid);
      // FAT and some shares have no modes.
      await this.handle.chmod(existing ? existing.mode & 0o777 : mode).catch(() => undefined);
      await this.handle.sync();
      await rename(this.path, path);
    } catch (error) {
      if (!existing || !hasCode(error, ...CANNOT_RENAME)) throw error;
      await this.#copyInTurn();
    }
  }

  /** Call it once, with or without a commit. */
  async release(): Promise<void> {
    await this.handle.close().finally(() => rm(this.path, { force: true }));
  }

  /** Two uploads that end together must not leave a mix of both. */
  #copyInTurn(): Promise<void> {
    const copy = lastCopy.then(() => this.#copyOver());
    lastCopy = copy.catch(() => undefined);
    return copy;
  }

  async #copyOver(): Promise<void> {
    const file = await open(this.target.path, constants.O_WRONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
    try {
      await requireOpenedInside(this.target.confinement, file);
      const { size: oldSize } = await file.stat();
      // What the file grows by goes first, so that a full disk is met while the old bytes are still whole.
      await this.#copy(file, oldSize, this.#size).catch(async (error: unknown) => {
        await file.truncate(oldSize);
        throw error;
      });
      await this.#copy(file, 0, Math.min(oldSize, this.#size));
      await file.truncate(this.#size);
      await file.sync();
    } finally {
      await file.close();
    }
  }

  async #copy(file: FileHandle, from: number, to: number): Promise<void> {
    for (let position = from; position < to;) {
      const buffer = Buffer.allocUnsafe(Math.min(COPY_BYTES, to - position));
      const { bytesRead } = await this.handle.read(buffer, 0, buffer.length, position);
      if (bytesRead === 0) throw new FileRefusal('failed', 'its temporary file was cut short.');
      await writeAll(file, buffer.subarray(0, bytesRead), position);
      position += bytesRead;
    }
  }
}

/** A disk that is nearly full takes part of a write without an error. */
async function writeAll(file: FileHandle, bytes: Buffer, position: number): Promise<void> {
  for (let done = 0; done < bytes.length;)
    done += (await file.write(bytes, done, bytes.length - done, position + done)).bytesWritten;
}
