import { appendFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { BootEvent } from '@bootline/timeline';
import { listSegments, segmentFile } from './segments.ts';

const SEGMENT_BYTES = 1024 * 1024;
const MAX_SEGMENTS = 256;

/** Appends events to disk. One append at a time. */
export class SpoolWriter<Entry = BootEvent> {
  private number = 0;
  private written = 0;

  constructor(
    private readonly directory: string,
    private readonly stream: string,
  ) {}

  async append(events: Entry[]): Promise<void> {
    if (this.written >= SEGMENT_BYTES) await this.startSegment();
    const lines = Buffer.from(events.map((event) => `${JSON.stringify(event)}\n`).join(''));
    // Until this append is known to be whole, the next one must not continue its line.
    const written = this.written + lines.length;
    this.written = SEGMENT_BYTES;
    await appendFile(join(this.directory, segmentFile(this.stream, this.number)), lines, { mode: 0o600 });
    this.written = written;
  }

  private async startSegment(): Promise<void> {
    if ((await listSegments(this.directory)).length >= MAX_SEGMENTS) {
      throw new Error(`${MAX_SEGMENTS} files of events are already waiting for the database`);
    }
    this.number++;
    this.written = 0;
  }
}
