import { wireNumber } from './block-number.ts';
import type { Settings } from './options.ts';
import { HEADER_BYTES, writeDataHeader } from './packet.ts';
import type { BlockSupply } from './sender.ts';

/** Finished DATA packets, back to back. Never written to again: the kernel may not have taken a send yet. */
interface Run {
  firstBlock: number;
  packets: readonly Buffer[];
}

/** Cuts a stream of bytes into DATA packets, and keeps them until they are acknowledged. */
export class BlockQueue implements BlockSupply {
  readonly #settings: Settings;
  readonly #runs: Run[] = [];
  #remainder: Buffer = Buffer.alloc(0);
  #blockCount = 0;

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  /** How many blocks have been made, including those released. */
  get blockCount(): number {
    return this.#blockCount;
  }

  /** Copies `chunk`. At the end of the stream the last block is made too, empty if need be. */
  append(chunk: Buffer, isEnd: boolean): void {
    const bytes = this.#remainder.length > 0 ? Buffer.concat([this.#remainder, chunk]) : chunk;
    const packets = cutIntoPackets(bytes, isEnd, this.#blockCount + 1, this.#settings);
    this.#remainder = Buffer.from(bytes.subarray(packets.length * this.#settings.blockSize));
    this.appendPackets(packets);
  }

  /** For packets that were cut elsewhere, and carry on from `blockCount`. */
  appendPackets(packets: readonly Buffer[]): void {
    if (packets.length > 0) this.#runs.push({ firstBlock: this.#blockCount + 1, packets });
    this.#blockCount += packets.length;
  }

  packet(block: number): Buffer | undefined {
    for (const { firstBlock, packets } of this.#runs) {
      if (block >= firstBlock && block < firstBlock + packets.length) return packets[block - firstBlock];
    }
    return undefined;
  }

  release(block: number): void {
    for (let run; (run = this.#runs[0]) && run.firstBlock + run.packets.length - 1 <= block;) this.#runs.shift();
  }
}

/** The whole blocks in `bytes`, and at the end the short one. They lie back to back, so one send can take several. */
export function cutIntoPackets(bytes: Buffer, isEnd: boolean, firstBlock: number, settings: Settings): Buffer[] {
  const { blockSize, rollover } = settings;
  const stride = blockSize + HEADER_BYTES;
  const count = Math.floor(bytes.length / blockSize) + (isEnd ? 1 : 0);
  const memory = Buffer.allocUnsafe(Math.min(count * blockSize, bytes.length) + count * HEADER_BYTES);
  const packets = [];
  for (let index = 0; index < count; index++) {
    const offset = index * stride;
    writeDataHeader(memory, offset, wireNumber(firstBlock + index, rollover));
    bytes.copy(memory, offset + HEADER_BYTES, index * blockSize, (index + 1) * blockSize);
    packets.push(memory.subarray(offset, offset + stride));
  }
  return packets;
}
