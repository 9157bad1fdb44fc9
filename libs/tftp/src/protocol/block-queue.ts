import { wireNumber } from './block-number.ts';
import type { Settings } from './options.ts';
import { HEADER_BYTES, writeDataHeader } from './packet.ts';
import type { BlockSupply } from './sender.ts';

/** Finished DATA packets, back to back, of which only the last can be short. Never written to again. */
export interface PacketRun {
  bytes: Buffer;
  count: number;
}

/** Cuts a stream of bytes into DATA packets, and keeps them until they are acknowledged. */
export class BlockQueue implements BlockSupply {
  readonly #settings: Settings;
  readonly #runs: { bytes: Buffer; first: number; last: number }[] = [];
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
    const run = cutIntoPackets(bytes, isEnd, this.#blockCount + 1, this.#settings);
    this.#remainder = Buffer.from(bytes.subarray(run.count * this.#settings.blockSize));
    this.appendPackets(run);
  }

  /** For packets that were cut elsewhere, and carry on from `blockCount`. */
  appendPackets({ bytes, count }: PacketRun): void {
    if (count > 0) this.#runs.push({ bytes, first: this.#blockCount + 1, last: this.#blockCount + count });
    this.#blockCount += count;
  }

  packet(block: number): Buffer | undefined {
    return this.packetsFrom(block, 1);
  }

  packetsFrom(block: number, most = Infinity): Buffer | undefined {
    const stride = this.#settings.blockSize + HEADER_BYTES;
    for (const { bytes, first, last } of this.#runs) {
      if (block < first || block > last) continue;
      const start = (block - first) * stride;
      return bytes.subarray(start, Math.min(start + most * stride, bytes.length));
    }
    return undefined;
  }

  release(block: number): void {
    for (let run; (run = this.#runs[0]) && run.last <= block;) this.#runs.shift();
  }
}

/** The whole blocks in `bytes`, and at the end the short one. They lie back to back, so one send can take several. */
export function cutIntoPackets(bytes: Buffer, isEnd: boolean, firstBlock: number, settings: Settings): PacketRun {
  const { blockSize, rollover } = settings;
  const stride = blockSize + HEADER_BYTES;
  const count = Math.floor(bytes.length / blockSize) + (isEnd ? 1 : 0);
  const memory = Buffer.allocUnsafe(Math.min(count * blockSize, bytes.length) + count * HEADER_BYTES);
  for (let index = 0; index < count; index++) {
    const offset = index * stride;
    writeDataHeader(memory, offset, wireNumber(firstBlock + index, rollover));
    bytes.copy(memory, offset + HEADER_BYTES, index * blockSize, (index + 1) * blockSize);
  }
  return { bytes: memory, count };
}
