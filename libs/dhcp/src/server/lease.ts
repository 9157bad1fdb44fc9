/** Who holds an address. */
export interface Holder {
  /** The client identifier in hexadecimal. Empty for boot firmware, which is known by its hardware address alone. */
  clientKey: string;
  mac: string;
}

export interface Lease extends Holder {
  address: string;
  networkId: string;
  hostName: string | null;
  /** An expired lease stays `active`. `freed` is an administrator's removal, kept so that no replay undoes it. */
  state: 'active' | 'released' | 'declined' | 'freed';
  /** Null for a BOOTP client, which never renews. */
  expiresAt: number | null;
  /** Rises with every write to this address, even if the clock goes back, so the newest copy can be told. */
  updatedAt: number;
}

export interface LeaseWrite extends Lease {
  /** The `updatedAt` of what the writer took the address to hold, so that a shared store can refuse a stale writer. */
  replaces: number | null;
}

export function isInForce({ state, expiresAt }: Lease, now: number): boolean {
  return state === 'active' && (expiresAt === null || expiresAt > now);
}

/**
 * A machine's firmware, its loader and its system ask within seconds of each other, each under its own identifier or
 * none, and must keep one address. Two identifiers that run side by side on one adapter must not.
 */
export function isSameClient(a: Holder, b: Holder): boolean {
  return a.clientKey !== '' && b.clientKey !== '' ? a.clientKey === b.clientKey : a.mac !== '' && a.mac === b.mac;
}

const MAX_GRACE_MS = 3_600_000;

/** How long an expired address is kept from others: a client's clock may run slow, or it may have been asleep. */
export const graceMsFor = (leaseSeconds: number): number => Math.min((leaseSeconds * 1000) / 4, MAX_GRACE_MS);

/** From when another client may have the address. */
export function freeAt(lease: Lease | undefined, graceMs: number): number {
  if (!lease || lease.state === 'freed') return 0;
  return (lease.expiresAt ?? Infinity) + (lease.state === 'active' ? graceMs : 0);
}
