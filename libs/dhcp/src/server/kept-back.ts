import type { AddressRange } from '../subnet.ts';

const SMALLEST_POOL = 100;
const SHARE = 0.1;
const MOST_KEPT_BACK = 256;
/** Sooner than any client repeats a DISCOVER, and later than a copy that came by a second relay. */
const REPEAT_MS = 900;

/** How many addresses at the end of this pool are kept from a flood. */
export function keptBackIn({ first, last }: AddressRange): number {
  const size = last - first + 1;
  return size < SMALLEST_POOL ? 0 : Math.min(Math.floor(size * SHARE), MOST_KEPT_BACK);
}

/** The strangers who found the rest of the pool taken. A real one asks again; a flood has pushed itself out by then. */
export class WaitingList {
  private readonly since = new Map<string, number>();

  constructor(private readonly capacity: number) {}

  hasWaited(mac: string, now: number): boolean {
    const since = this.since.get(mac);
    if (since !== undefined) return Math.abs(now - since) >= REPEAT_MS;
    this.since.set(mac, now);
    if (this.since.size > this.capacity) this.since.delete(this.since.keys().next().value ?? mac);
    return false;
  }
}
