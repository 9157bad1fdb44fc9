import type { IncomingMessage } from 'node:http';
import { pipeline, type Readable, type Transform } from 'node:stream';
import { createBrotliDecompress, createGunzip, createInflate } from 'node:zlib';
import { networkError, RelayError } from './errors.ts';

/** Bytes that are fetched only when asked for. */
export interface Pieces {
  /** Undefined at the end. One call at a time. */
  next(): Promise<Buffer | undefined>;
  close(): void;
}

const DECODERS = new Map<string, () => Transform>([
  ['gzip', createGunzip],
  ['x-gzip', createGunzip],
  ['deflate', createInflate],
  ['br', createBrotliDecompress],
]);

/** The decoded body of one answer. */
export class Download implements Pieces {
  readonly size: number | undefined;
  readonly compressed: boolean;
  /** False when only the connection's end marks the body's, so that a cut would look the same. */
  readonly delimited: boolean;
  readonly #response: IncomingMessage;
  readonly #decoded: Readable;
  readonly #pieces: AsyncIterator<Buffer, undefined>;
  readonly #timeoutMs: number;

  constructor(response: IncomingMessage, timeoutMs: number) {
    const { 'content-length': length, 'transfer-encoding': framing } = response.headers;
    const encoding = response.headers['content-encoding']?.toLowerCase() || 'identity';
    const decoder = DECODERS.get(encoding);
    if (!decoder && encoding !== 'identity') {
      response.destroy();
      throw new RelayError('The HTTP server used a Content-Encoding other than gzip, deflate or br');
    }
    this.compressed = decoder !== undefined;
    this.size = this.compressed || length === undefined ? undefined : Number(length);
    this.delimited = this.compressed || length !== undefined || framing !== undefined;
    this.#response = response;
    // A failure on either side reaches `next` through the decoder.
    this.#decoded = decoder ? pipeline(response, decoder(), () => undefined) : response;
    this.#pieces = this.#decoded[Symbol.asyncIterator]();
    this.#timeoutMs = timeoutMs;
  }

  /** The clock runs only in here, so that a slow client is not taken for a stalled upstream. */
  async next(): Promise<Buffer | undefined> {
    const stall = (): unknown => this.#decoded.destroy(new RelayError('The HTTP server stopped sending'));
    const timer = setTimeout(stall, this.#timeoutMs);
    try {
      return (await this.#pieces.next()).value;
    } catch (error) {
      this.close();
      throw networkError("The HTTP server's answer was cut short or damaged", error);
    } finally {
      clearTimeout(timer);
    }
  }

  close(): void {
    this.#response.destroy();
    this.#decoded.destroy();
  }
}
