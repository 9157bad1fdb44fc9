import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { type FileLock, lockFile, makeFolderDurably, writeDurably } from '@bootline/os';
import { StartupError } from './startup-error.ts';

const FORMAT = 1;
/** Acknowledged writes go into these, and would be lost with a folder whose own name was never synced. */
const SYNCED_FOLDERS = ['files', 'uploads', 'spool/leases'];

export const lockFileIn = (folder: string): string => join(folder, 'lock');
/** There while a restore puts its parts in place. */
export const restoreMarkIn = (folder: string): string => join(folder, 'restore.unfinished');
const markerIn = (folder: string): string => join(folder, 'bootline.json');
export const snapshotFileIn = (folder: string): string => join(folder, 'snapshot.json');

/** The folder named by `--data`, held by this process alone. */
export class DataFolder {
  constructor(
    readonly path: string,
    readonly nodeId: string,
    private readonly lock: FileLock,
  ) {}

  static open(given: string, { toRestore = false } = {}): DataFolder {
    let lock: FileLock | undefined;
    try {
      makeFolderDurably(given);
      const path = realpathSync(given);
      // Before the lock, which writes: a newer release's folder stays exactly as it is.
      checkFormatOf(path);
      lock = lockOrExplain(path);
      if (!toRestore) checkNoRestoreIn(path);
      if (!existsSync(markerIn(path))) writeMarker(path, randomBytes(4).toString('hex'));
      const nodeId = nodeIdOf(path);
      for (const name of SYNCED_FOLDERS) makeFolderDurably(join(path, name));
      return new DataFolder(path, nodeId, lock);
    } catch (error) {
      lock?.release();
      if (error instanceof StartupError) throw error;
      throw new StartupError(
        `The data folder ${given} cannot be used: ${(error as Error).message}. Give --data a folder that this user can write to.`,
      );
    }
  }

  get spoolDir(): string {
    return join(this.path, 'spool');
  }

  /** Files that are still arriving. It lies among the stored files, so that a rename moves them there. */
  get incomingDir(): string {
    return join(this.path, 'files', 'incoming');
  }

  get snapshotFile(): string {
    return snapshotFileIn(this.path);
  }

  /** Encrypts the secrets that the database holds. */
  get secretKeyFile(): string {
    return join(this.path, 'secret.key');
  }

  release(): void {
    this.lock.release();
  }
}

function lockOrExplain(path: string): FileLock {
  const lock = lockFile(lockFileIn(path));
  if ('release' in lock) return lock;
  const holder = lock.heldBy ? `another Bootline (process ${lock.heldBy})` : 'another Bootline';
  throw new StartupError(
    `The data folder ${path} is in use by ${holder}. Stop that one, or give --data another folder.`,
  );
}

export function writeMarker(folder: string, nodeId: string): void {
  writeDurably(markerIn(folder), `${JSON.stringify({ format: FORMAT, nodeId })}\n`);
}

/** Throws what a start would, for a folder that has been used before. Writes nothing. */
export function checkMarkerIn(folder: string): void {
  checkFormatOf(folder);
  checkNoRestoreIn(folder);
}

function checkFormatOf(folder: string): void {
  if (existsSync(markerIn(folder))) nodeIdOf(folder);
}

function checkNoRestoreIn(folder: string): void {
  if (!existsSync(restoreMarkIn(folder))) return;
  throw new StartupError(
    `A restore into ${folder} was cut off in its last step. Run bootline restore again, with --replace.`,
  );
}

export function nodeIdOf(folder: string): string {
  const file = markerIn(folder);
  const { format, nodeId } = parseMarker(readFileSync(file, 'utf8'));
  if (format > FORMAT) {
    throw new StartupError(
      `${file} has format ${format}, from a newer Bootline. Upgrade, or give --data another folder.`,
    );
  }
  if (!nodeId) throw new StartupError(`${file} is damaged. Delete it, and Bootline writes a new one; no data is lost.`);
  return nodeId;
}

function parseMarker(text: string): { format: number; nodeId: string | undefined } {
  try {
    const { format, nodeId } = JSON.parse(text) as Record<string, unknown>;
    return { format: Number(format), nodeId: typeof nodeId === 'string' && /^\w+$/.test(nodeId) ? nodeId : undefined };
  } catch {
    return { format: FORMAT, nodeId: undefined };
  }
}
