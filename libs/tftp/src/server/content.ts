import type { Readable } from 'node:stream';
import { ErrorCode, TftpError } from '../protocol/errors.ts';
import type { ReadContent, ReadSource, SizedStream } from './types.ts';
import { destroyStream, unlessHung, whenOpen } from './waiting.ts';

export interface Chunk {
  bytes: Buffer;
  /** Only when the content is known to be whole: the short block that follows tells the client so. */
  isEnd: boolean;
}

/** Whatever a read handler returned, to be read from start to end, one call at a time. */
export interface Content {
  readonly size: number | undefined;
  /** Content that has one is read in whole chunks, and can start at any `position`. */
  readonly identity?: string;
  opened?(): Promise<void>;
  next(maxBytes: number, position?: number): Promise<Chunk>;
  close(): Promise<void>;
}

const NO_BYTES = Buffer.alloc(0);

export function contentOf(given: ReadContent | undefined): Content {
  if (typeof given === 'string' || given instanceof Uint8Array) return new MemoryContent(asBuffer(given));
  if (typeof given === 'object' && given !== null) {
    if ('pipe' in given) return new StreamContent({ stream: given });
    if ('stream' in given) return new StreamContent(given);
    if ('read' in given) return new SourceContent(given);
  }
  throw new TypeError('The read handler must return a Buffer, a string, a Readable, { stream, size } or a ReadSource');
}

function asBuffer(data: string | Uint8Array): Buffer {
  return typeof data === 'string' ? Buffer.from(data) : Buffer.from(data.buffer, data.byteOffset, data.byteLength);
}

class MemoryContent implements Content {
  readonly size: number;
  #rest: Buffer;

  constructor(bytes: Buffer) {
    this.size = bytes.length;
    this.#rest = bytes;
  }

  async next(maxBytes: number): Promise<Chunk> {
    const bytes = this.#rest.subarray(0, maxBytes);
    this.#rest = this.#rest.subarray(maxBytes);
    return { bytes, isEnd: this.#rest.length === 0 };
  }

  async close(): Promise<void> {
    this.#rest = NO_BYTES;
  }
}

class SourceContent implements Content {
  readonly size: number;
  readonly identity: string | undefined;
  readonly #source: ReadSource;
  #position = 0;
  #reading: Promise<number> | undefined;

  constructor(source: ReadSource) {
    // Unlike a stream, a source cannot do without its size.
    this.size = source.size ?? NaN;
    this.identity = source.identity;
    this.#source = source;
  }

  async next(maxBytes: number, position = this.#position): Promise<Chunk> {
    this.#position = position;
    const bytes = Buffer.allocUnsafe(Math.min(maxBytes, this.size - this.#position));
    if (bytes.length > 0) {
      this.#reading = this.#source.read(bytes, this.#position);
      const count = await this.#reading;
      this.#reading = undefined;
      // The buffer is not zeroed, and a short block would tell the client that it has the whole file.
      if (count !== bytes.length) {
        throw new TftpError(ErrorCode.NotDefined, 'The file became shorter while it was being sent');
      }
    }
    this.#position += bytes.length;
    return { bytes, isEnd: this.#position === this.size };
  }

  async close(): Promise<void> {
    // Closed under a running read, a descriptor could pass to another file.
    if (this.#reading) await unlessHung(Promise.allSettled([this.#reading]));
    await unlessHung(this.#source.close());
  }
}

class StreamContent implements Content {
  readonly size: number | undefined;
  readonly #stream: Readable;
  readonly #chunks: AsyncIterator<string | Uint8Array>;
  #rest: Buffer = NO_BYTES;
  #total = 0;

  constructor({ stream, size }: SizedStream) {
    this.size = size;
    // An error is met at the next read. With no listener until then, it would end the process.
    this.#stream = stream.on('error', () => undefined);
    this.#chunks = stream[Symbol.asyncIterator]();
  }

  opened(): Promise<void> {
    return whenOpen(this.#stream);
  }

  async next(maxBytes: number): Promise<Chunk> {
    if (this.#rest.length === 0) {
      const { done, value } = await this.#chunks.next();
      this.#rest = done ? NO_BYTES : asBuffer(value);
      this.#total += this.#rest.length;
      if (this.size !== undefined && (done ? this.#total < this.size : this.#total > this.size)) {
        const message = `The file is ${done ? 'shorter' : 'longer'} than the ${this.size} bytes announced`;
        throw new TftpError(ErrorCode.NotDefined, message);
      }
      if (done) return { bytes: NO_BYTES, isEnd: true };
    }
    const bytes = this.#rest.subarray(0, maxBytes);
    this.#rest = this.#rest.subarray(maxBytes);
    return { bytes, isEnd: false };
  }

  close(): Promise<void> {
    return unlessHung(destroyStream(this.#stream));
  }
}
