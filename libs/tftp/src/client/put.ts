import { Readable } from 'node:stream';
import { BlockQueue } from '../protocol/block-queue.ts';
import { asError, ErrorCode, TftpError } from '../protocol/errors.ts';
import { toNetascii } from '../protocol/netascii.ts';
import type { Settings } from '../protocol/options.ts';
import { type BlockSupply, Sender } from '../protocol/sender.ts';
import type { Connection } from './connection.ts';
import { type Plan, planTransfer } from './request.ts';
import { emptyStats, transfer } from './transfer.ts';
import type { ClientOptions, ClientStats, Target } from './types.ts';

export interface PutOptions extends ClientOptions {
  /** The length of a stream, to announce as tsize. If it turns out to have another, the upload fails. */
  size?: number;
}

/** Text is sent as UTF-8. */
export type PutContent = string | Uint8Array | AsyncIterable<string | Uint8Array>;

const CHUNK_BYTES = 256 * 1024;

/** Writes a file. A stream is read as fast as the server takes it, and destroyed at the end. Rejects with a TftpError. */
export async function put(target: Target, content: PutContent, options: PutOptions = {}): Promise<ClientStats> {
  const isWhole = typeof content === 'string' || content instanceof Uint8Array;
  // A stream that fails before it is read keeps its error for the reader.
  if (content instanceof Readable) content.on('error', () => undefined);
  let supply: StreamSupply | undefined;
  try {
    const plan = planTransfer('write', target, options, isWhole ? Buffer.byteLength(content) : options.size);
    const stats = emptyStats(plan.size);
    await transfer(plan, options, stats, ({ connection, ...attempt }) => {
      const sender: Sender = new Sender({
        ...attempt,
        timing: options,
        blocksFor(settings) {
          supply = new StreamSupply(settings, () => connection.step((now) => sender.resume(now)));
          void feed(supply, isWhole ? [content] : content, plan, connection);
          return supply;
        },
      });
      return sender;
    });
    return stats;
  } finally {
    supply?.stop();
    if (content instanceof Readable) content.destroy();
  }
}

async function feed(
  supply: StreamSupply,
  content: AsyncIterable<string | Uint8Array> | (string | Uint8Array)[],
  { request, size }: Plan,
  connection: Connection,
): Promise<void> {
  let length = 0;
  try {
    for await (const piece of content) {
      const bytes =
        typeof piece === 'string' ? Buffer.from(piece) : Buffer.from(piece.buffer, piece.byteOffset, piece.byteLength);
      length += bytes.length;
      if (size !== undefined && length > size) throw new Error(`it has more than the ${size} bytes announced`);
      for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
        const chunk = bytes.subarray(at, at + CHUNK_BYTES);
        if (!(await supply.append(request.mode === 'netascii' ? toNetascii(chunk) : chunk, false))) return;
      }
    }
    if (size !== undefined && length < size) throw new Error(`it has ${length} bytes; ${size} were announced`);
    await supply.append(Buffer.alloc(0), true);
  } catch (cause) {
    const message = `The content could not be read: ${asError(cause).message}`;
    connection.fail(new TftpError(ErrorCode.NotDefined, message, 'local', { cause }));
  }
}

/** A queue of blocks that makes its writer wait while it holds two windows and a chunk. */
class StreamSupply implements BlockSupply {
  readonly #queue: BlockQueue;
  readonly #capacity: number;
  readonly #onReady: () => void;
  #released = 0;
  #stopped = false;
  #wake: (() => void) | undefined;

  constructor(settings: Settings, onReady: () => void) {
    this.#queue = new BlockQueue(settings);
    this.#capacity = 2 * settings.windowSize + Math.ceil(CHUNK_BYTES / settings.blockSize);
    this.#onReady = onReady;
  }

  /** Resolves when there is room again: with false if nothing more is wanted. */
  async append(chunk: Buffer, isEnd: boolean): Promise<boolean> {
    this.#queue.append(chunk, isEnd);
    this.#onReady();
    if (this.#isFull && !this.#stopped) await new Promise<void>((resolve) => (this.#wake = resolve));
    return !this.#stopped;
  }

  packet(block: number): Buffer | undefined {
    return this.#queue.packet(block);
  }

  release(block: number): void {
    this.#released = block;
    this.#queue.release(block);
    if (!this.#isFull) this.#wake?.();
  }

  stop(): void {
    this.#stopped = true;
    this.#wake?.();
  }

  get #isFull(): boolean {
    return this.#queue.blockCount - this.#released >= this.#capacity;
  }
}
