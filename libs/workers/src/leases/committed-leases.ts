import type { Lease, LeaseWrite } from '@bootline/dhcp';
import type { LeaseSink, Refusal } from './commit-queue.ts';

/**
 * What the shared database is known to hold. The server's own table runs ahead of that, and keeps a lease whose commit
 * has failed, so it cannot say how long an address is safe from other nodes.
 */
export class CommittedLeases implements LeaseSink {
  private readonly leases = new Map<string, Lease>();
  /** The expiry that the database has, for each lease that a step of the clock has moved. */
  private readonly storedExpiry = new WeakMap<Lease, number>();

  constructor(
    private readonly sink: LeaseSink,
    stored: Lease[],
  ) {
    for (const lease of stored) this.note(lease);
  }

  readonly at = (address: string): Lease | undefined => this.leases.get(address);

  note(lease: Lease): void {
    if (lease.updatedAt >= (this.at(lease.address)?.updatedAt ?? 0)) this.leases.set(lease.address, lease);
  }

  /** Other nodes' clocks have not been set with ours, so a lease has no more time left than it had, nor than is stored. */
  clockStepped(from: number, to: number): void {
    for (const [address, lease] of this.leases) {
      if (lease.expiresAt === null) continue;
      const stored = this.storedExpiry.get(lease) ?? lease.expiresAt;
      const moved = { ...lease, expiresAt: Math.min(lease.expiresAt + to - from, stored) };
      this.storedExpiry.set(moved, stored);
      this.leases.set(address, moved);
    }
  }

  async store(writes: LeaseWrite[]): Promise<Refusal[]> {
    // A commit can succeed and its answer be lost, so an address counts as given up from the attempt on.
    for (const { address, state } of writes) if (state !== 'active') this.leases.delete(address);
    const refusals = await this.sink.store(writes);
    for (const write of writes) this.leases.set(write.address, write);
    for (const { address, current } of refusals) {
      if (current) this.leases.set(address, current);
      else this.leases.delete(address);
    }
    return refusals;
  }

  stopping(): void {
    this.sink.stopping();
  }
}
