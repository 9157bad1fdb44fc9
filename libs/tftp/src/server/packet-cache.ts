import { LRUCache } from 'lru-cache';
import type { PacketRun } from '../protocol/block-queue.ts';

const DEFAULT_MAX_BYTES = 64 * 1024 * 1024;
/** A room that starts at once asks within this time, and an idle server gives the memory back. */
const KEEP_MS = 60_000;
/** What an entry costs besides its bytes, which matters with small files and blocks. */
const ENTRY_OVERHEAD_BYTES = 1000;

/** Ready-made DATA packets, so that a file which many clients want is read and cut up once. */
export class PacketCache {
  readonly #kept: LRUCache<string, PacketRun>;
  readonly #making = new Map<string, Promise<PacketRun>>();

  constructor(maxBytes = DEFAULT_MAX_BYTES) {
    this.#kept = new LRUCache({
      maxSize: maxBytes,
      sizeCalculation: ({ bytes }) => bytes.length + ENTRY_OVERHEAD_BYTES,
      ttl: KEEP_MS,
      ttlAutopurge: true,
    });
  }

  /** @internal */
  get(key: string): PacketRun | undefined {
    return this.#kept.get(key);
  }

  /**
   * Joins another transfer's read if there is one. That transfer's failure is not this one's, which then reads itself.
   * @internal
   */
  async make(key: string, read: () => Promise<PacketRun>): Promise<PacketRun> {
    const running = this.#making.get(key);
    if (running) return running.catch(read);
    const making = read();
    this.#making.set(key, making);
    try {
      const packets = await making;
      this.#kept.set(key, packets);
      return packets;
    } finally {
      this.#making.delete(key);
    }
  }
}
