import type { FileHandle } from 'node:fs/promises';
import { describeSize, SOURCE_LIMITS } from '../source/limits.ts';
import { SourceError } from '../source/source-error.ts';
import type { Extent } from '../source/types.ts';

export const SECTOR = 2048;
const CHUNK = 512 * 1024;

export function damaged(fault: string): SourceError {
  return new SourceError(`The ISO is damaged: ${fault}. Download it again, and compare its checksum.`);
}

export const lengthOf = (extents: Extent[]): number => extents.reduce((sum, [, length]) => sum + length, 0);

/** A name that can be one part of a path. */
export const isPlainName = (name: string): boolean => !/^\.{0,2}$|[/\0]/.test(name);

/** An open ISO. Listing it draws on a fixed allowance, so no arrangement of records can keep a reader busy. */
export class Disc {
  readonly size: number;
  private readonly file: FileHandle;
  private readonly signal: AbortSignal | undefined;
  private readonly directories = new Set<number>();
  private sectorsRead = 0;
  private extents = 0;

  constructor(file: FileHandle, size: number, signal?: AbortSignal) {
    this.file = file;
    this.size = size;
    this.signal = signal;
  }

  requireSize(bytes: number): void {
    if (bytes <= this.size) return;
    throw new SourceError(
      `The ISO is cut off: it has ${describeSize(this.size)} of at least ${describeSize(bytes)}, so ${describeSize(bytes - this.size)} or more are missing. Download or copy it again.`,
    );
  }

  extent(offset: number, length: number): Extent {
    this.requireSize(offset + length);
    if (++this.extents > SOURCE_LIMITS.extents) throw damaged('its files are in too many pieces');
    return [offset, length];
  }

  enterDirectory(offset: number): void {
    if (this.directories.has(offset)) throw damaged('its folders form a loop');
    this.directories.add(offset);
  }

  async readRecords(extents: Extent[]): Promise<Buffer> {
    const length = lengthOf(extents);
    if (length > SOURCE_LIMITS.directoryBytes) throw damaged(`a folder claims to take ${describeSize(length)}`);
    this.sectorsRead += Math.max(extents.length, Math.ceil(length / SECTOR));
    if (this.sectorsRead > SOURCE_LIMITS.listingSectors) throw damaged('its list of files does not end');
    return this.readStart(extents, length);
  }

  readSector(sector: number): Promise<Buffer> {
    return this.readRecords([[sector * SECTOR, SECTOR]]);
  }

  async readStart(extents: Extent[], limit: number): Promise<Buffer> {
    const bytes = Buffer.alloc(Math.min(limit, lengthOf(extents)));
    let filled = 0;
    for await (const chunk of this.chunks(extents, bytes.length)) filled += chunk.copy(bytes, filled);
    return bytes;
  }

  /** One buffer is used throughout, so each chunk must be consumed before the next is asked for. */
  async *chunks(extents: Extent[], limit = lengthOf(extents)): AsyncGenerator<Buffer> {
    const buffer = Buffer.allocUnsafe(Math.min(CHUNK, limit));
    let left = limit;
    for (const [offset, length] of extents) {
      this.requireSize(offset + length);
      for (let done = 0; done < length && left > 0;) {
        this.signal?.throwIfAborted();
        const wanted = Math.min(buffer.length, length - done, left);
        const { bytesRead } = await this.file.read(buffer, 0, wanted, offset + done);
        if (bytesRead === 0) throw damaged('it shrank while it was read');
        done += bytesRead;
        left -= bytesRead;
        yield buffer.subarray(0, bytesRead);
      }
    }
  }
}

export function decodeUtf16Be(bytes: Buffer): string {
  return Buffer.from(bytes.subarray(0, bytes.length & ~1))
    .swap16()
    .toString('utf16le');
}
