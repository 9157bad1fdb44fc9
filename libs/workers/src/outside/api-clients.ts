import { cidrContains } from '@bootline/dhcp';
import { decide, type Decision } from '@bootline/policy';
import { FileRefusal } from '@bootline/tftp/internal';
import type { Client } from '@bootline/timeline';
import { LRUCache } from 'lru-cache';
import { mintBootId, startOfBoot } from '../boot-id.ts';
import { clock } from '../clock.ts';
import { contentOfText } from '../files/content.ts';
import type { Location, Requester } from '../files/location.ts';
import { factsOfClient } from '../pxe/client-facts.ts';
import { NEW_BOOTS_PER_SECOND, NewBootLimit } from '../runtime/allowance.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { asFinalFor, withLatest } from '../runtime/decisions.ts';
import { smeeWord } from '../smee/word.ts';

const MAX_TRACKED_MACS = 20_000;

const newBoots = new NewBootLimit();
const latestBoots = new LRUCache<string, string>({ max: MAX_TRACKED_MACS });

/** Such a caller speaks for any machine that it likes, so it has to be named. */
export function isApiClient({ config }: WorkerContext, { address }: Requester): boolean {
  return config.outside?.clients.some((subnet) => cidrContains(subnet, address)) ?? false;
}

export const notAClient = ({ address }: Requester): FileRefusal =>
  new FileRefusal('forbidden', `it may not use this server as its API. If it should, add --outside-client ${address}.`);

export function jsonAnswer(file: string, answer: () => unknown): Location {
  const open: Location['open'] = async () => contentOfText(`${JSON.stringify(await answer())}\n`, 'application/json');
  return { bootId: undefined, file, part: null, open };
}

/** A machine that we hear of only through another boot server. */
export function reportedClient(told: Pick<Client, 'mac' | 'firmware'> & Partial<Client>, networkId: string): Client {
  const unknown = { model: null, vendor: null, serial: null, uuid: null, address: null };
  return { ...unknown, networkId, test: false, watched: false, ...told };
}

/** Those servers ask several times in one boot. It is over when the machine has its kernel, or would be judged. */
export function reportedBoot({ claims, config, drops }: WorkerContext, mac: string, now: number): string {
  const latest = latestBoots.get(mac);
  if (latest && clock.since(startOfBoot(latest), now) < config.stallAfterMs && !claims.of(latest)?.pastFirmware)
    return latest;
  if (!newBoots.admits(claims.known.has(mac), now)) {
    drops.add('boot-flood', `Another server asked about ${mac}, while new boots came too fast.`);
    throw new FileRefusal('failed', `over ${NEW_BOOTS_PER_SECOND} machines a second are starting to boot.`, 429);
  }
  const bootId = mintBootId(now);
  latestBoots.set(mac, bootId);
  return bootId;
}

/** No outside API is asked, since it may be the caller. A Smee record that forbids still counts. */
export function decideForReported(context: WorkerContext, client: Client, now: number): Decision {
  const word = smeeWord(context, { ...client, model: undefined });
  const outside = word?.kind === 'refused' || word?.closed ? word : undefined;
  const facts = withLatest(context, { ...factsOfClient(client), outside }, now);
  return asFinalFor(client.firmware, decide(facts, context.snapshot, now));
}
