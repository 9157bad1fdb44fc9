import type { LinuxCalls } from './linux-calls.ts';

/** `pollfd` in 32-bit words: the descriptor, then the events asked for below those that happened. */
const WORDS = 2;
const READABLE = 1;

/** Asks a fixed set of sockets which have a packet. Unlike epoll, this costs nothing when a packet comes or goes. */
export class SocketScan<Item> {
  readonly #linux: LinuxCalls;
  readonly #items: Item[];
  readonly #entries: Int32Array;

  constructor(linux: LinuxCalls, byDescriptor: ReadonlyMap<number, Item>) {
    this.#linux = linux;
    this.#items = [...byDescriptor.values()];
    this.#entries = new Int32Array(byDescriptor.size * WORDS).fill(READABLE);
    let index = 0;
    for (const fd of byDescriptor.keys()) this.#entries[index++ * WORDS] = fd;
  }

  ready(): Item[] {
    const entries = this.#entries;
    if (this.#linux.poll(entries, this.#items.length, 0) <= 0) return [];
    return this.#items.filter((_, index) => entries[index * WORDS + 1] !== READABLE);
  }
}

/** With fewer, a scan would mostly be a wait for one client. */
const MIN_SOCKETS = 16;
/** What epoll costs for one packet, in sockets scanned. */
const PACKET_WORTH = 16;
/** The savings that pay for changing over, in scans. So many in vain end the scanning. */
const MOST_SCANS = 128;

/** Keeps account of what scanning saves, or would save, over epoll. */
export class ScanBalance {
  #savedScans = 0;
  #favoursScanning = false;

  get favoursScanning(): boolean {
    return this.#favoursScanning;
  }

  note(ready: number, sockets: number): void {
    // A scan cannot sleep, so it is only begun by a thread that has no time to.
    const isCalm = sockets < MIN_SOCKETS || (ready === 0 && !this.#favoursScanning);
    const saved = isCalm ? 0 : this.#savedScans + (ready * PACKET_WORTH) / sockets - 1;
    this.#savedScans = Math.max(0, Math.min(saved, MOST_SCANS));
    if (saved >= MOST_SCANS) this.#favoursScanning = true;
    else if (saved <= 0) this.#favoursScanning = false;
  }
}
