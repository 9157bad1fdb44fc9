import { readdirSync, readFileSync } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { join } from 'node:path';
import type { Lease, LeaseWrite } from '@bootline/dhcp';
import { syncFolder } from '@bootline/os';
import { listSegments, segmentFile } from '../spool/segments.ts';
import type { LeaseSink, Refusal } from './commit-queue.ts';

const SEGMENT_BYTES = 1024 * 1024;
const MAX_SEGMENTS = 128;

export const leaseLogDir = (spoolDir: string): string => join(spoolDir, 'leases');

/** Synced appends, in the event spool's format. */
export class LeaseLog implements LeaseSink {
  private file: FileHandle | undefined;
  private number = 0;
  private written = SEGMENT_BYTES;

  constructor(
    private readonly directory: string,
    private readonly stream: string,
  ) {}

  async store(writes: LeaseWrite[]): Promise<Refusal[]> {
    const file = this.file && this.written < SEGMENT_BYTES ? this.file : await this.startSegment();
    const lines = Buffer.from(writes.map(toLine).join(''));
    // Until this append is known to be whole, the next one must not continue its line.
    const written = this.written + lines.length;
    this.written = SEGMENT_BYTES;
    await file.appendFile(lines);
    await file.datasync();
    this.written = written;
    return [];
  }

  stopping(): void {
    // Every append is already synced, and those that are waiting can still be made.
  }

  private async startSegment(): Promise<FileHandle> {
    const full = this.file;
    this.file = undefined;
    await full?.close();
    if ((await listSegments(this.directory)).length >= MAX_SEGMENTS)
      throw new Error(`${MAX_SEGMENTS} files of leases are already waiting for the database`);
    this.file = await open(join(this.directory, segmentFile(this.stream, this.number++)), 'a', 0o600);
    await syncFolder(this.directory);
    this.written = 0;
    return this.file;
  }
}

function toLine({ address, networkId, clientKey, mac, hostName, state, expiresAt, updatedAt }: Lease): string {
  const lease: Lease = { address, networkId, clientKey, mac, hostName, state, expiresAt, updatedAt };
  return `${JSON.stringify(lease)}\n`;
}

/** Every lease in the log, in no order. A line that a crash cut short was never acknowledged. */
export function* replayLeaseLog(directory: string): Generator<Lease> {
  for (const file of unlessGone(() => readdirSync(directory), [])) {
    for (const line of unlessGone(() => readFileSync(join(directory, file), 'utf8'), '').split('\n')) {
      try {
        if (line) yield JSON.parse(line) as Lease;
      } catch {
        continue;
      }
    }
  }
}

/** A file is removed only after its leases have been taken in. */
function unlessGone<Result>(read: () => Result, fallback: Result): Result {
  try {
    return read();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return fallback;
    throw error;
  }
}
