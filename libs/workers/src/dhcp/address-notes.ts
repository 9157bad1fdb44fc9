import type { EventOf } from '@bootline/timeline';
import type { Place } from '../place.ts';
import type { WorkerContext } from '../runtime/context.ts';
import type { BootTracker } from './boot-tracker.ts';

/** An installer may ask for an address again long after its firmware did, and still needs its files. */
const FOLLOW_MS = 24 * 60 * 60 * 1000;

export interface AddressNews {
  mac: string;
  address: string | null;
  outcome: EventOf<'address'>['detail']['outcome'] | 'offered';
  /** The request came from firmware or a loader, not from a running system. */
  booting: boolean;
  /** It only asked to keep an address that it once had, which may be someone else's by now. */
  unconfirmed?: boolean;
}

/** Tells a boot which address its machine has now, so that its grants follow the machine. */
export function noteAddress(
  context: WorkerContext,
  tracker: BootTracker,
  place: Place,
  news: AddressNews,
  now: number,
): void {
  const { mac, address, outcome, booting } = news;
  if (address && news.unconfirmed && (booting || context.claims.at(address, now))) return;
  if (address && !news.unconfirmed && outcome !== 'offered' && context.claims.isKnown(address)) {
    context.claim({ bootId: '', address, at: now, leasedTo: mac });
  }
  const boot = tracker.latest(mac);
  if (!boot || now - boot.lastAt > (booting ? context.config.stallAfterMs : FOLLOW_MS)) return;
  // An offer is claimed too, so that the file workers have heard of the address by the time it is used.
  if (outcome === 'offered' && !booting) return;
  const client = { ...boot.client, address };
  if (address && !place.translated)
    context.claim({ bootId: boot.id, address, at: now, client, tree: boot.tree, given: boot.given });
  if (booting && outcome !== 'offered')
    context.journal.note(boot.id, `address ${outcome} ${address}`, now, () => ({ type: 'address', client, outcome }));
}
