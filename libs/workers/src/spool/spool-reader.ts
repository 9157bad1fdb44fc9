import { open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { BootEvent } from '@bootline/timeline';
import { listSegments } from './segments.ts';

export interface SpoolBatch<Entry = BootEvent> {
  events: Entry[];
  /** Lines that a crash or a full disk cut short. */
  damaged: number;
  /** Later segments are already waiting. */
  more: boolean;
  /** Call once the events are stored. Until then the next batch holds them again. */
  commit(): Promise<void>;
}

/** Reads what the workers spooled. Offsets are not stored: after a restart events come again, which is harmless. */
export class SpoolReader<Entry = BootEvent> {
  private readonly offsets = new Map<string, number>();

  constructor(
    private readonly directory: string,
    private readonly isLive: (stream: string) => boolean,
  ) {}

  /** The unread part of each stream's oldest segment. Undefined when there is nothing to read or remove. */
  async next(): Promise<SpoolBatch<Entry> | undefined> {
    const segments = await listSegments(this.directory);
    const events: Entry[] = [];
    const finished: string[] = [];
    const advanced = new Map<string, number>();
    let damaged = 0;

    const streams = groupByStream(segments);
    for (const [stream, [oldest, newer]] of streams) {
      if (!oldest) continue;
      // Settled before reading, or a line written in between would be removed unread.
      const closed = newer !== undefined || !this.isLive(stream);
      const offset = this.offsets.get(oldest) ?? 0;
      const bytes = await readFrom(join(this.directory, oldest), offset);
      const length = closed ? bytes.length : bytes.lastIndexOf('\n') + 1;
      for (const line of bytes.toString('utf8', 0, length).split('\n')) {
        try {
          if (line) events.push(JSON.parse(line) as Entry);
        } catch {
          damaged++;
        }
      }
      if (closed) finished.push(oldest);
      else if (length > 0) advanced.set(oldest, offset + length);
    }
    if (finished.length === 0 && advanced.size === 0) return undefined;

    const commit = async (): Promise<void> => {
      for (const [file, offset] of advanced) this.offsets.set(file, offset);
      for (const file of finished) {
        await rm(join(this.directory, file), { force: true });
        this.offsets.delete(file);
      }
    };
    return { events, damaged, more: segments.length > streams.size, commit };
  }
}

function groupByStream(segments: { stream: string; file: string }[]): Map<string, string[]> {
  const streams = new Map<string, string[]>();
  for (const { stream, file } of segments) streams.set(stream, [...(streams.get(stream) ?? []), file]);
  return streams;
}

async function readFrom(path: string, offset: number): Promise<Buffer> {
  const file = await open(path);
  try {
    const buffer = Buffer.allocUnsafe(Math.max(0, (await file.stat()).size - offset));
    const { bytesRead } = await file.read(buffer, 0, buffer.length, offset);
    return buffer.subarray(0, bytesRead);
  } finally {
    await file.close();
  }
}
