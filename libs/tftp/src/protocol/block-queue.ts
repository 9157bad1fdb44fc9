import { wireNumber } from './block-number.ts';
import type { Settings } from './options.ts';
import { HEADER_BYTES, writeDataHeader } from './packet.ts';
import type { BlockSupply } from './sender.ts';

/** Finished DATA packets, back to back. Never written to again: the kernel may not have taken a send yet. */
interface Run {
  firstBlock: number;
  lastBlock: number;
  packets: Buffer;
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
    const { blockSize, rollover } = this.#settings;
    const bytes = this.#remainder.length > 0 ? Buffer.concat([this.#remainder, chunk]) : chunk;
    const count = Math.floor(bytes.length / blockSize) + (isEnd ? 1 : 0);
    const used = Math.min(count * blockSize, bytes.length);
    this.#remainder = Buffer.from(bytes.subarray(used));
    if (count === 0) return;

    const packets = Buffer.allocUnsafe(used + count * HEADER_BYTES);
    const firstBlock = this.#blockCount + 1;
    for (let index = 0; index < count; index++) {
      const offset = index * (blockSize + HEADER_BYTES);
      writeDataHeader(packets, offset, wireNumber(firstBlock + index, rollover));
      bytes.copy(packets, offset + HEADER_BYTES, index * blockSize, (index + 1) * blockSize);
    }
    this.#blockCount += count;
    this.#runs.push({ firstBlock, lastBlock: this.#blockCount, packets });
  }

  packet(block: number): Buffer | undefined {
    const stride = this.#settings.blockSize + HEADER_BYTES;
    for (const { firstBlock, lastBlock, packets } of this.#runs) {
      if (block < firstBlock || block > lastBlock) continue;
      const offset = (block - firstBlock) * stride;
      return packets.subarray(offset, offset + stride);
    }
    return undefined;
  }

  release(block: number): void {
    while (this.#runs[0] && this.#runs[0].lastBlock <= block) this.#runs.shift();
  }
}
