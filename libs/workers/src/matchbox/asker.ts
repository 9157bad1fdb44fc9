// Who is asking. These routes take a client's word for it.
import type { Facts } from '@bootline/policy';
import type { LoaderFacts } from '@bootline/pxe';
import { type Client, withLater } from '@bootline/timeline';
import { LRUCache } from 'lru-cache';
import { mintBootId } from '../boot-id.ts';
import { MAX_CLAIMS } from '../claims.ts';
import type { Requester } from '../files/location.ts';
import { pairsOf } from '../http/query.ts';
import { bootOfLoader, clientOf, type ScriptBoot } from '../pxe/script-boot.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { factsIn, type Labels } from './labels.ts';

export interface Asker extends ScriptBoot {
  query: Labels;
  /** False when it belongs to no boot of the history, and `bootId` is only made up. */
  isKnown: boolean;
}

/** Stands in for the MAC address of a request that gives none. */
export const NO_MAC = '00:00:00:00:00:00';

/** A system may come up on another address than its loader had. */
const latestBoots = new LRUCache<string, string>({ max: MAX_CLAIMS });

/** A loader goes on with the boot that DHCP began, or begins one. */
export function loaderAsking(context: WorkerContext, query: Labels, requester: Requester): Asker {
  const facts = factsIn(query);
  const claim = context.claims.at(requester.address, requester.now);
  // GRUB and old scripts send no MAC address, but we may have just heard it over DHCP.
  const isFresh = claim?.client && !claim.pastFirmware && latestBoots.get(claim.client.mac) !== claim.bootId;
  const mac = facts.mac ?? (isFresh ? claim.client?.mac : undefined);
  if (!mac) return stranger(facts, query, requester);
  const boot = bootOfLoader(context, undefined, { ...facts, mac }, requester, { onTrust: true });
  latestBoots.set(mac, boot.bootId);
  return { ...boot, query, isKnown: true };
}

/** A running system's request joins its boot, and begins none. */
export function systemAsking({ claims }: WorkerContext, query: Labels, requester: Requester): Asker {
  const facts = factsIn(query);
  const { mac, uuid } = facts;
  const fits = (client: Client | undefined): boolean =>
    mac ? client?.mac === mac : uuid !== undefined && client?.uuid === uuid;
  const claim = [claims.at(requester.address, requester.now), claims.of(latestBoots.get(mac ?? '') ?? '')].find(
    (each) => fits(each?.client),
  );
  if (!claim?.client) return stranger(facts, query, requester);
  const client = withLater(claim.client, clientOf(claim.client.mac, facts, undefined, requester));
  return { bootId: claim.bootId, client: { ...client, firmware: claim.client.firmware }, query, isKnown: true };
}

function stranger(facts: LoaderFacts, query: Labels, requester: Requester): Asker {
  const client = clientOf(facts.mac ?? NO_MAC, facts, undefined, requester);
  return { bootId: mintBootId(requester.now), client, query, isKnown: false };
}

/** Matchbox's URLs need not say what firmware asks, and no image fits an unknown one. */
export function claimedFacts({ client, query }: Asker): Pick<Facts, 'firmware' | 'query'> {
  const likely = query.arch === 'arm64' ? 'uefi-arm64' : query.arch === 'i386' ? 'bios' : 'uefi-x64';
  return { firmware: client.firmware === 'unknown' ? likely : client.firmware, query: pairsOf(query) };
}
