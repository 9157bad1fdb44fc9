import { handsOutAddresses } from '@bootline/policy';
import type { AddressDetail } from '@bootline/timeline';
import { programOf } from '../claim.ts';
import type { Place } from '../place.ts';
import type { WorkerContext } from '../runtime/context.ts';
import type { BootTracker } from './boot-tracker.ts';

/** An installer may ask for an address again long after its firmware did, and still needs its files. */
const FOLLOW_MS = 24 * 60 * 60 * 1000;

/** From a boot's last step to its system's first request. Installers may wait for a person before they ask. */
export const SYSTEM_START_MS = 15 * 60 * 1000;

export interface AddressNews {
  mac: string;
  address: string | null;
  outcome: AddressDetail['outcome'];
  /** The other DHCP server that it asked. */
  server?: string;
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
    context.claim({ bootId: boot.id, address, at: now, client, tree: boot.tree, plain: boot.plain, given: boot.given });
  if (!booting) return;
  const { mode, pool } = place.network;
  const detail: AddressDetail = {
    type: 'address',
    outcome,
    ...(outcome === 'offered' ? { client: { ...client, address: null }, offered: address ?? undefined } : { client }),
    ...(news.server && { server: news.server, rival: handsOutAddresses(mode) }),
    ...(outcome === 'exhausted' && pool && { pool: `${pool.first} to ${pool.last}` }),
  };
  if (detail.client.address) boot.tookAnswer = true;
  tracker.record(boot, now, () => context.journal.note(boot.id, `address ${outcome} ${address}`, now, () => detail));
}

/** A system's first round of DHCP belongs to the boot that came just before it. Its later ones belong to none. */
export function noteSystem(context: WorkerContext, tracker: BootTracker, mac: string, now: number): void {
  const boot = tracker.latest(mac);
  if (!boot || boot.systemHeard || boot.client.test) return;
  const claim = context.claims.of(boot.id);
  if (now - Math.max(boot.lastAt, claim?.receivedAt ?? 0) > SYSTEM_START_MS) return;
  // Startup Disk runs in a system, which may ask for an address at any time.
  if (boot.opener === 'list' && !claim?.received && !boot.refused) return;
  // Some loaders ask as a system would. Such a round is counted, and the one after the kernel is still waited for.
  const isLast = claim?.pastFirmware || programOf(claim) !== undefined || boot.refused || boot.client.watched;
  if (isLast) boot.systemHeard = true;
  const client = { ...boot.client, address: null };
  tracker.record(boot, now, () =>
    context.journal.note(boot.id, 'system', now, () => ({ type: 'system-dhcp', client })),
  );
}
