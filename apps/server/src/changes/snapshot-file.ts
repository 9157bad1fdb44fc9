import { readFile, rename, writeFile } from 'node:fs/promises';
import type { Snapshot } from '@bootline/policy';
import { log } from '../common/log.ts';
import { Coalesced } from '../common/serial.ts';

/** Raise this when the snapshot's shape changes. A file of another format is rebuilt from the database. */
export const FILE_FORMAT = 5;

const SAVE_DELAY_MS = 1000;

export interface SnapshotFile {
  format: number;
  installation: string;
  /** The installation's, at the snapshot's revision. */
  stamp: string;
  snapshot: Snapshot;
}

/** Undefined if it is missing, damaged or of another format: it is only a cache. */
export async function readSnapshotFile(path: string): Promise<SnapshotFile | undefined> {
  try {
    const file = JSON.parse(await readFile(path, 'utf8')) as SnapshotFile;
    return file.format === FILE_FORMAT ? file : undefined;
  } catch {
    return undefined;
  }
}

/** Writes the file soon after a change, so that a burst of them costs one write. */
export class SnapshotSaver {
  private readonly saving = new Coalesced(() => this.write());
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly path: string,
    private readonly content: () => Omit<SnapshotFile, 'format'>,
  ) {}

  saveSoon(): void {
    this.timer ??= setTimeout(() => void this.flush(), SAVE_DELAY_MS);
  }

  async flush(): Promise<void> {
    const pending = this.timer !== undefined;
    clearTimeout(this.timer);
    this.timer = undefined;
    await (pending ? this.saving.run() : this.saving.idle());
  }

  private async write(): Promise<void> {
    const { path } = this;
    try {
      await writeFile(`${path}.new`, JSON.stringify({ format: FILE_FORMAT, ...this.content() }), { mode: 0o600 });
      await rename(`${path}.new`, path);
    } catch (error) {
      log('warn', `The snapshot could not be saved, so the next start will be slower: ${(error as Error).message}`);
    }
  }
}
