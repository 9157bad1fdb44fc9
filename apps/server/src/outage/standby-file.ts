import { open, rename, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { syncFolder } from '@bootline/os';
import { emptySnapshot, IndexedSnapshot, type Snapshot, type SnapshotChange } from '@bootline/policy';
import type { Memories } from '@bootline/workers';
import { FILE_FORMAT } from '../changes/snapshot-file.ts';
import { batchesOf } from '../common/in-turns.ts';

/** Raise the first number when the shape of a lease, a claim or a selection changes. */
const FORMAT = `1.${FILE_FORMAT}`;
const ITEMS_PER_LINE = 2000;

/** All that the workers need in order to start. */
export interface StandbyState extends Memories {
  grantKey: Buffer;
  snapshot: IndexedSnapshot;
}

export type StandbyEntry = Partial<Memories> & { change?: SnapshotChange };

interface Header {
  format: string;
  database: string;
  grantKey: string;
}

/** One append is one line, so a crash can damage only the last. */
const toLine = (entries: StandbyEntry[]): string => `${JSON.stringify(entries)}\n`;

/** Undefined if the file is missing, damaged, of another format or from another database. */
export async function readStandby(path: string, database: string): Promise<StandbyState | undefined> {
  const file = await open(path).catch(() => undefined);
  if (!file) return undefined;
  try {
    let state: StandbyState | undefined;
    let torn = false;
    for await (const line of file.readLines({ autoClose: false })) {
      if (torn) return undefined;
      if (state) torn = !replay(line, state);
      else if (!(state = blankState(JSON.parse(line) as Header, database))) return undefined;
    }
    return state;
  } catch {
    return undefined;
  } finally {
    await file.close();
  }
}

function blankState(header: Header, database: string): StandbyState | undefined {
  if (header.format !== FORMAT || header.database !== database) return undefined;
  const grantKey = Buffer.from(header.grantKey, 'hex');
  return { grantKey, snapshot: new IndexedSnapshot(emptySnapshot()), leases: [], claims: [], selections: [] };
}

function replay(line: string, state: StandbyState): boolean {
  let entries: StandbyEntry[];
  try {
    entries = JSON.parse(line) as StandbyEntry[];
  } catch {
    return false;
  }
  for (const { change, leases = [], claims = [], selections = [] } of entries) {
    if (change) state.snapshot.apply(change);
    for (const lease of leases) state.leases.push(lease);
    for (const claim of claims) state.claims.push(claim);
    for (const selection of selections) state.selections.push(selection);
  }
  return true;
}

/** Replaces the file in one step, with the state as it is at the call. Gives its length in characters. */
export async function writeStandby(path: string, database: string, state: StandbyState): Promise<number> {
  const header: Header = { format: FORMAT, database, grantKey: state.grantKey.toString('hex') };
  const entries = entriesOf(state.snapshot.toSnapshot(), state);
  let length = 0;
  const file = await open(`${path}.new`, 'w', 0o600);
  try {
    await file.appendFile(`${JSON.stringify(header)}\n`);
    for (const entry of entries) {
      const line = toLine([entry]);
      length += line.length;
      await file.appendFile(line);
    }
    // What is whole must not be last, where damage would pass for an append that a crash cut short.
    await file.appendFile(toLine([]));
    await file.sync();
  } finally {
    await file.close();
  }
  await rename(`${path}.new`, path);
  await syncFolder(dirname(path));
  return length;
}

/** Resolves once they are synced. Gives their length in characters. */
export async function appendStandby(path: string, entries: StandbyEntry[]): Promise<number> {
  const line = toLine(entries);
  // Not `a`, which would begin a file with no header if this one has been deleted.
  const file = await open(path, 'r+');
  try {
    const bytes = Buffer.from(line);
    const { bytesWritten } = await file.write(bytes, 0, bytes.length, (await file.stat()).size);
    if (bytesWritten < bytes.length) throw new Error('the disk is full');
    await file.datasync();
  } finally {
    await file.close();
  }
  return line.length;
}

export async function removeStandby(path: string): Promise<void> {
  await rm(path, { force: true });
  await rm(`${path}.new`, { force: true });
  await syncFolder(dirname(path));
}

function* entriesOf({ revision, machines, ...rest }: Snapshot, memories: Memories): Generator<StandbyEntry> {
  const edits = Object.entries(rest).map(([name, put]) => [name, { put, remove: [] }]);
  yield { change: { revision, edits: Object.fromEntries(edits) as SnapshotChange['edits'] } };
  for (const put of batchesOf(machines, ITEMS_PER_LINE))
    yield { change: { revision, edits: { machines: { put, remove: [] } } } };
  for (const leases of batchesOf(memories.leases, ITEMS_PER_LINE)) yield { leases };
  for (const claims of batchesOf(memories.claims, ITEMS_PER_LINE)) yield { claims };
  for (const selections of batchesOf(memories.selections, ITEMS_PER_LINE)) yield { selections };
}
