import type { Lease, LeaseWrite } from '@bootline/dhcp';
import type { LeaseSink, Refusal } from './commit-queue.ts';

/**
 * What the shared database is known to hold. The server's own table runs ahead of that, and keeps a lease whose commit
 * has failed, so it cannot say how long an address is safe from other nodes.
 */
export class CommittedLeases implements LeaseSink {
  private readonly leases = new Map<string, Lease>();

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

  /** Other nodes' clocks have not been set back with ours, so a lease has no more time left than it had. */
  clockSetBack(byMs: number): void {
    for (const [address, lease] of this.leases)
      if (lease.expiresAt !== null) this.leases.set(address, { ...lease, expiresAt: lease.expiresAt - byMs });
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
