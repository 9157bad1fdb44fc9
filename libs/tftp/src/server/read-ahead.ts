import { setTimeout as delay } from 'node:timers/promises';
import { BlockQueue } from '../protocol/block-queue.ts';
import { ErrorCode, TftpError } from '../protocol/errors.ts';
import { toNetascii } from '../protocol/netascii.ts';
import type { Settings } from '../protocol/options.ts';
import type { BlockSupply } from '../protocol/sender.ts';
import type { ReadSource } from './types.ts';

export interface ReadAheadOptions {
  source: ReadSource;
  settings: Settings;
  netascii: boolean;
  onReady(): void;
  onError(error: unknown): void;
}

export const CHUNK_BYTES = 128 * 1024;
const HUNG_READ_MS = 2000;

/**
 * Keeps a sender supplied from a source, one read at a time, starting each when half a chunk is left.
 * Nothing is read until a block is asked for, so a size probe costs no read.
 */
export class ReadAhead implements BlockSupply {
  readonly #options: ReadAheadOptions;
  readonly #size: number;
  readonly #queue: BlockQueue;
  readonly #blocksPerChunk: number;
  #position = 0;
  #highestAsked = 0;
  #reading: Promise<void> | undefined;
  #finished = false;

  constructor(options: ReadAheadOptions) {
    this.#options = options;
    this.#size = options.source.size;
    this.#queue = new BlockQueue(options.settings);
    this.#blocksPerChunk = Math.floor(CHUNK_BYTES / options.settings.blockSize);
  }

  packet(block: number): Buffer | undefined {
    if (block > this.#highestAsked) this.#highestAsked = block;
    this.#readIfLow();
    return this.#queue.packet(block);
  }

  release(block: number): void {
    this.#queue.release(block);
  }

  /** Resolves when the source may be closed: under a running read, its descriptor could pass to another file. */
  async stop(): Promise<void> {
    this.#finished = true;
    if (this.#reading) await Promise.race([this.#reading, delay(HUNG_READ_MS, undefined, { ref: false })]);
    this.#queue.release(Infinity);
  }

  #readIfLow(): void {
    if (this.#reading || this.#finished) return;
    if (this.#queue.blockCount - this.#highestAsked >= this.#blocksPerChunk / 2) return;
    this.#reading = this.#readChunk().then(
      () => {
        this.#reading = undefined;
        this.#options.onReady();
      },
      (error: unknown) => {
        this.#reading = undefined;
        this.#finished = true;
        this.#options.onError(error);
      },
    );
  }

  async #readChunk(): Promise<void> {
    const { source, settings, netascii } = this.#options;
    const chunk = Buffer.allocUnsafe(Math.min(this.#blocksPerChunk * settings.blockSize, this.#size - this.#position));
    // The buffer is not zeroed, and a short block would tell the client that it has the whole file.
    if (chunk.length > 0 && (await source.read(chunk, this.#position)) !== chunk.length) {
      throw new TftpError(ErrorCode.NotDefined, 'The file became shorter while it was being sent');
    }
    if (this.#finished) return;
    this.#position += chunk.length;
    this.#finished = this.#position === this.#size;
    this.#queue.append(netascii ? toNetascii(chunk) : chunk, this.#finished);
  }
}
