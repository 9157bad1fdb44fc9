import type { DhcpRequest } from './request.ts';
import { graceMsFor, isSameClient, type Lease } from './lease.ts';

/** The rest of the grace time is left for the difference between two servers' clocks. */
const USABLE_GRACE = 0.9;
/** A shorter lease would have run out before the client could use it. */
const SHORTEST_SECONDS = 5;

export interface UnstoredRequest {
  client: DhcpRequest;
  /** What the shared store was last known to hold at the address. */
  stored: Lease | undefined;
  /** The address is this client's reservation. */
  reserved: boolean;
  leaseSeconds: number;
  now: number;
}

/**
 * For how many seconds a client may have an address while the store that several servers share cannot be told. The
 * others go by what is stored, so the term ends before they could give the address away. Undefined if it may not.
 */
export function unstoredTerm({ client, stored, reserved, leaseSeconds, now }: UnstoredRequest): number | undefined {
  const graceMs = graceMsFor(leaseSeconds) * USABLE_GRACE;
  const own = stored?.state === 'active' && (stored.mac === client.mac || isSameClient(stored, client));
  const leftMs = own ? (stored.expiresAt ?? Infinity) + graceMs - now : 0;
  // No pool gives a reserved address away. Its term is short only so that the store learns of it soon.
  if (reserved) return Math.min(Math.max(Math.floor(Math.max(leftMs, graceMs) / 1000), SHORTEST_SECONDS), leaseSeconds);
  // A BOOTP client keeps an address for ever, whatever it is told.
  if (client.type === 'bootp' && leftMs !== Infinity) return undefined;
  const seconds = Math.floor(leftMs / 1000);
  return seconds < SHORTEST_SECONDS ? undefined : Math.min(seconds, leaseSeconds);
}
