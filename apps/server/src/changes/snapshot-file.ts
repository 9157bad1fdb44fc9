import { readFile } from 'node:fs/promises';
import type { Snapshot } from '@bootline/policy';

/** Raise this when the snapshot's shape changes. A file of another format is rebuilt from the database. */
export const FILE_FORMAT = 5;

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
