import { Allowance, NEW_BOOTS_AT_ONCE } from './runtime/allowance.ts';

export const MAX_KNOWN_MACS = 250_000;
/** A flood gets leases too. A real client that misses its turn has another at each renewal. */
const NEW_HOLDERS_PER_SECOND = 1;

/** The MAC addresses that go ahead of strangers when something runs short. */
export class KnownMacs {
  /** Whether the snapshot has a machine with it. */
  isConfigured: (mac: string) => boolean = () => false;
  private readonly booted = new Set<string>();
  private readonly holders = new Set<string>();
  private readonly newHolders = new Allowance(NEW_BOOTS_AT_ONCE, NEW_HOLDERS_PER_SECOND);

  has(mac: string | undefined): boolean {
    return mac !== undefined && (this.booted.has(mac) || this.holders.has(mac) || this.isConfigured(mac));
  }

  /** It has received a file of an image. */
  noteBoot(mac: string): void {
    remember(this.booted, mac);
  }

  noteLease(mac: string, now: number): void {
    if (this.holders.has(mac) || this.newHolders.take(now)) remember(this.holders, mac);
  }

  noteStoredLease(mac: string): void {
    remember(this.holders, mac);
  }

  /** Oldest first. */
  allBooted(): string[] {
    return [...this.booted];
  }
}

function remember(macs: Set<string>, mac: string): void {
  macs.delete(mac);
  macs.add(mac);
  if (macs.size <= MAX_KNOWN_MACS) return;
  // A tenth at a time, since finding a set's first entry passes over all that were deleted before it.
  for (const oldest of macs) if (macs.delete(oldest) && macs.size <= 0.9 * MAX_KNOWN_MACS) break;
}
