import { link, mkdir, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { type FileLock, lockFile } from '@bootline/os';
import { BackupError } from './format.ts';

export const workplaceIn = (dataDir: string): string => join(dataDir, 'backup.work');

/** Where the one backup that may run keeps what it needs. It is gone afterwards. */
export class Workplace {
  readonly path: string;

  private constructor(
    private readonly dataDir: string,
    private readonly lock: FileLock,
  ) {
    this.path = workplaceIn(dataDir);
  }

  /** Undefined while another backup runs. */
  static ifFree(dataDir: string): Workplace | undefined {
    const lock = lockFile(join(dataDir, 'backup.lock'));
    return 'release' in lock ? new Workplace(dataDir, lock) : undefined;
  }

  static async during<Result>(dataDir: string, work: (place: Workplace) => Promise<Result>): Promise<Result> {
    const place = Workplace.ifFree(dataDir);
    if (!place) throw new BackupError('A backup is being made already. Try again when it has ended.');
    try {
      await place.clear();
      await mkdir(place.path, { mode: 0o700 });
      return await work(place);
    } finally {
      await place.leave();
    }
  }

  /** Keeps a file of the data folder readable though it is deleted there. A hard link takes no room. */
  async pin(relative: string): Promise<void> {
    await mkdir(dirname(join(this.path, relative)), { recursive: true });
    // The file is gone, or this file system has no links. Its usual path is then tried.
    await link(join(this.dataDir, relative), join(this.path, relative)).catch(() => undefined);
  }

  /** Uses the pinned file, or else the usual one. Undefined if there is neither. */
  async reach<Result>(relative: string, use: (path: string) => Promise<Result>): Promise<Result | undefined> {
    for (const folder of [this.path, this.dataDir]) {
      try {
        return await use(join(folder, relative));
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
      }
    }
    return undefined;
  }

  leave(): Promise<void> {
    return this.clear().finally(() => this.lock.release());
  }

  private clear(): Promise<void> {
    return rm(this.path, { recursive: true, force: true, maxRetries: 3 });
  }
}
