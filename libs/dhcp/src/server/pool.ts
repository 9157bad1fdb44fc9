import { formatIpv4 } from '../ipv4.ts';
import type { AddressRange } from '../subnet.ts';
import type { LeaseTable } from './lease-table.ts';
import { freeAt } from './lease.ts';
import { TimeQueue } from './time-queue.ts';

/**
 * Finds a free address without searching. A cursor passes over the range once, and every address behind it waits in
 * a queue by the time at which it comes free. Unused addresses go first and then the longest free, so a client that
 * comes back is likely to find its own still there.
 */
export class Pool {
  private passed = 0;
  private readonly queue = new TimeQueue();
  /** Reserved or otherwise barred when their turn came. */
  private readonly passedOver = new Set<string>();
  private recheck = false;

  constructor(
    readonly range: AddressRange,
    readonly graceMs: number,
    private readonly table: LeaseTable,
    /** The share of the range that the cursor leaves until last. */
    readonly start = 0,
    /** It may use addresses for which the table has no room left. */
    private readonly beyondCapacity = false,
  ) {}

  /** The address stays free until the caller offers or leases it. */
  next(now: number, isBarred: (address: string) => boolean): string | undefined {
    for (;;) {
      const address = this.candidate(now);
      if (address === undefined) {
        if (!this.recheck) return undefined;
        this.recheck = false;
        for (const passed of this.passedOver) if (!isBarred(passed)) this.reconsider(passed);
      } else if (isBarred(address)) {
        this.passedOver.add(address);
        this.queue.set(address, Infinity);
      } else {
        // The table drops its watchers along with a subnet, so the queue's word is checked.
        this.table.watch(address, this);
        if (this.freeAt(address) <= now) return address;
        this.reconsider(address);
      }
    }
  }

  /** Something that was barred may be no longer. That is looked into only once the pool runs out. */
  barsChanged(): void {
    this.recheck = true;
  }

  reconsider(address: string): void {
    this.passedOver.delete(address);
    this.queue.set(address, this.freeAt(address));
  }

  private freeAt(address: string): number {
    const slot = this.table.at(address);
    return Math.max(freeAt(slot?.lease, this.graceMs), slot?.offer?.until ?? 0);
  }

  private candidate(now: number): string | undefined {
    const waiting = this.longestFree(now);
    // An offer that nobody took up left no lease behind to be sticky.
    if (waiting !== undefined && !this.table.at(waiting)?.lease) return waiting;
    const size = this.range.last - this.range.first + 1;
    while (this.passed < size) {
      const address = formatIpv4(this.range.first + ((Math.floor(this.start * size) + this.passed) % size));
      if (!this.beyondCapacity && !this.table.hasRoomFor(address)) break;
      this.passed++;
      const unused = !this.table.at(address);
      this.table.watch(address, this);
      this.reconsider(address);
      if (unused) return address;
    }
    return this.longestFree(now);
  }

  private longestFree(now: number): string | undefined {
    const { earliest } = this.queue;
    return earliest && earliest.at <= now ? earliest.address : undefined;
  }
}
