import { LRUCache } from 'lru-cache';

type Packets = readonly Buffer[];

const DEFAULT_MAX_BYTES = 64 * 1024 * 1024;
/** A room that starts at once asks within this time, and an idle server gives the memory back. */
const KEEP_MS = 60_000;
/** What a Buffer costs besides its bytes, which matters with small blocks. */
const PACKET_OVERHEAD_BYTES = 100;

/** Ready-made DATA packets, so that a file which many clients want is read and cut up once. */
export class PacketCache {
  readonly #kept: LRUCache<string, Packets>;
  readonly #making = new Map<string, Promise<Packets>>();

  constructor(maxBytes = DEFAULT_MAX_BYTES) {
    this.#kept = new LRUCache({
      maxSize: maxBytes,
      sizeCalculation: (packets) => packets.reduce((sum, { length }) => sum + length + PACKET_OVERHEAD_BYTES, 1),
      ttl: KEEP_MS,
      ttlAutopurge: true,
    });
  }

  /** @internal */
  get(key: string): Packets | undefined {
    return this.#kept.get(key);
  }

  /**
   * Joins another transfer's read if there is one. That transfer's failure is not this one's, which then reads itself.
   * @internal
   */
  async make(key: string, read: () => Promise<Packets>): Promise<Packets> {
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
