// What becomes of a lease when the server's clock is set. Its client counts seconds, and notices nothing.
import { isInForce, type Lease } from './lease.ts';

/** The new expiry of a lease that a step forwards would cut short: a whole term, since another node may have renewed it. */
export function expiryAfterAdvance(lease: Lease, leaseMs: number, from: number, to: number): number | undefined {
  if (lease.expiresAt === null || !isInForce(lease, from)) return undefined;
  const expiresAt = to + Math.max(leaseMs, lease.expiresAt - lease.updatedAt);
  return expiresAt > lease.expiresAt ? expiresAt : undefined;
}

/** The new expiry of a lease that a step back would leave taken for longer than it can have been given. */
export function expiryAfterSetback(lease: Lease, leaseMs: number, from: number, to: number): number | undefined {
  if (lease.expiresAt === null) return undefined;
  const term = Math.max(lease.state === 'active' ? leaseMs : 0, lease.expiresAt - lease.updatedAt);
  return lease.expiresAt > to + term ? lease.expiresAt - (from - to) : undefined;
}
