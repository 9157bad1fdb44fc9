import { BlockQueue, cutIntoPackets, type PacketRun } from '../protocol/block-queue.ts';
import { toNetascii } from '../protocol/netascii.ts';
import type { Settings } from '../protocol/options.ts';
import { HEADER_BYTES } from '../protocol/packet.ts';
import type { BlockSupply } from '../protocol/sender.ts';
import type { Content } from './content.ts';
import type { PacketCache } from './packet-cache.ts';

export interface ReadAheadOptions {
  content: Content;
  settings: Settings;
  netascii: boolean;
  cache?: PacketCache;
  onReady(): void;
  onError(error: unknown): void;
}

export const CHUNK_BYTES = 192 * 1024;
/** Each packet is cut on its own, so a whole chunk of tiny blocks would hold up the other transfers. */
export const MAX_CHUNK_BLOCKS = 256;
/** Clients ask for windows that are powers of two, and a window that lies in one chunk leaves in one call. */
const ALIGNMENT_BLOCKS = 64;

/**
 * Keeps a sender supplied from some content, one read at a time, starting each when half a chunk is left to hand out.
 * Nothing is read until a block is asked for, so a size probe costs no read.
 */
export class ReadAhead implements BlockSupply {
  readonly #options: ReadAheadOptions;
  readonly #queue: BlockQueue;
  readonly #blocksPerChunk: number;
  #highestAsked = 0;
  #reading = false;
  #finished = false;

  constructor(options: ReadAheadOptions) {
    this.#options = options;
    this.#queue = new BlockQueue(options.settings);
    const fitting = Math.min(Math.floor(CHUNK_BYTES / options.settings.blockSize), MAX_CHUNK_BLOCKS);
    this.#blocksPerChunk = fitting - (fitting % ALIGNMENT_BLOCKS) || fitting;
  }

  packet(block: number): Buffer | undefined {
    this.#readIfLow(block);
    return this.#queue.packet(block);
  }

  /** Half a chunk at most, so that the next is not read while the one before this is still held. */
  packetsFrom(block: number): Buffer | undefined {
    const bytes = this.#queue.packetsFrom(block, Math.ceil(this.#blocksPerChunk / 2));
    if (bytes) this.#readIfLow(block + Math.floor(bytes.length / this.#packetBytes) - 1);
    return bytes;
  }

  release(block: number): void {
    this.#queue.release(block);
  }

  stop(): void {
    this.#finished = true;
    this.#queue.release(Infinity);
  }

  get #packetBytes(): number {
    return HEADER_BYTES + this.#options.settings.blockSize;
  }

  #readIfLow(asked: number): void {
    if (asked > this.#highestAsked) this.#highestAsked = asked;
    if (this.#reading || this.#finished) return;
    if (this.#queue.blockCount - this.#highestAsked >= this.#blocksPerChunk / 2) return;
    const { cache, content, settings, netascii } = this.#options;
    if (!cache || content.identity === undefined || netascii) return this.#await(this.#readChunk());
    const key = `${settings.blockSize} ${settings.rollover} ${this.#queue.blockCount} ${content.size} ${content.identity}`;
    const packets = cache.get(key);
    if (packets) this.#appendShared(packets);
    else this.#await(this.#readShared(cache, key));
  }

  #await(reading: Promise<void>): void {
    this.#reading = true;
    reading.catch((error: unknown) => {
      this.#finished = true;
      this.#options.onError(error);
    });
  }

  async #readShared(cache: PacketCache, key: string): Promise<void> {
    const { content, settings } = this.#options;
    const { blockCount } = this.#queue;
    const packets = await cache.make(key, async () => {
      if (this.#finished) throw new Error('The transfer has ended, and its file is closed');
      const { blockSize } = settings;
      const { bytes, isEnd } = await content.next(this.#blocksPerChunk * blockSize, blockCount * blockSize);
      return cutIntoPackets(bytes, isEnd, blockCount + 1, settings);
    });
    if (this.#finished) return;
    this.#reading = false;
    this.#appendShared(packets);
    this.#options.onReady();
  }

  #appendShared(packets: PacketRun): void {
    this.#queue.appendPackets(packets);
    this.#finished = packets.bytes.length < packets.count * this.#packetBytes;
  }

  async #readChunk(): Promise<void> {
    const { content, settings, netascii } = this.#options;
    const { bytes, isEnd } = await content.next(this.#blocksPerChunk * settings.blockSize);
    if (this.#finished) return;
    this.#reading = false;
    this.#finished = isEnd;
    this.#queue.append(netascii ? toNetascii(bytes) : bytes, isEnd);
    this.#options.onReady();
  }
}
