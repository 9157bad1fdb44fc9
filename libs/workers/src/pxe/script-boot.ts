import type { LoaderFacts } from '@bootline/pxe';
import { FileRefusal } from '@bootline/tftp/internal';
import { type Client, withLater } from '@bootline/timeline';
import { mintBootId } from '../boot-id.ts';
import { PASS_LIFE_MS, whyNotHolder } from '../files/holder-check.ts';
import type { Requester } from '../files/location.ts';
import { NEW_BOOTS_PER_SECOND, NewBootLimit } from '../runtime/allowance.ts';
import type { WorkerContext } from '../runtime/context.ts';

const bootsOnTrust = new NewBootLimit();

export interface ScriptBoot {
  bootId: string;
  client: Client;
  /** The parameters of a Matchbox URL. */
  query?: Record<string, string>;
}

/**
 * Which boot a loader belongs to. iPXE shows the pass that DHCP gave it; GRUB is known by its address.
 * Only where DHCP is not ours to see, or `onTrust`, is a loader's own word taken for its MAC address.
 */
export function bootOfLoader(
  context: WorkerContext,
  passText: string | undefined,
  facts: LoaderFacts,
  requester: Requester,
  { onTrust = false } = {},
): ScriptBoot {
  const { address, now } = requester;
  const { bootId, mac } =
    passText === undefined ? byAddress(context, facts, requester, onTrust) : byPass(context, passText, requester);
  const known = context.claims.of(bootId)?.client;
  const client = clientOf(mac, facts, known, requester);
  context.claim({ bootId, address, at: now, client });
  return { bootId, client };
}

export function clientOf(
  mac: string,
  facts: LoaderFacts,
  known: Client | undefined,
  { address, place }: Requester,
): Client {
  return withLater(known, {
    mac,
    model: facts.model ?? null,
    vendor: facts.vendor ?? null,
    serial: facts.serial ?? null,
    // Loaders differ in the byte order that they print, so DHCP's reading is kept.
    uuid: known?.uuid ?? facts.uuid ?? null,
    firmware: (known?.firmware === 'unknown' ? undefined : known?.firmware) ?? facts.firmware ?? 'unknown',
    address,
    networkId: place.network.id,
    test: false,
    watched: false,
  });
}

function byPass(context: WorkerContext, text: string, requester: Requester): { bootId: string; mac: string } {
  const pass = context.grants.readPass(text);
  if (!pass) throw new FileRefusal('missing', 'the path is not one that this server gave out.');
  const fault = whyNotHolder(context, pass, requester, PASS_LIFE_MS);
  if (fault) throw new FileRefusal('forbidden', fault);
  return pass;
}

function byAddress(
  { claims, drops }: WorkerContext,
  { mac }: LoaderFacts,
  { address, place, now }: Requester,
  onTrust: boolean,
): { bootId: string; mac: string } {
  const claim = claims.at(address, now);
  // Behind NAT, GRUB's address is not the one that DHCP saw, and it can carry no pass.
  const takesItsWord =
    onTrust || place.network.mode === 'off' || (place.translated && place.network.chain === 'secure-boot');
  const claimed = claim?.client?.mac;
  if (claim && claimed && (mac ?? claimed) === claimed && !(takesItsWord && claim.pastFirmware)) {
    return { bootId: claim.bootId, mac: claimed };
  }
  if (takesItsWord && mac) {
    if (bootsOnTrust.admits(claims.known.has(mac), now)) return { bootId: mintBootId(now), mac };
    drops.add('boot-flood', `${address} asked for a script as ${mac}, while new boots came too fast.`);
    throw new FileRefusal('forbidden', `over ${NEW_BOOTS_PER_SECOND} unknown machines a second are starting to boot.`);
  }
  throw new FileRefusal(
    'forbidden',
    'no boot request was heard from that machine. If another DHCP server sends machines here, set the network to mode off.',
  );
}
