import { type Decision, describeVerdict, type Firmware, type OutsideWord } from '@bootline/policy';
import { bootScript, startScript } from '@bootline/pxe';
import { FileRefusal } from '@bootline/tftp/internal';
import type { Requester } from '../files/location.ts';
import { imageScript } from '../pxe/image-script.ts';
import { decideForLoader, diskAnswer, imageAnswer, recordAnswer } from '../pxe/script-answer.ts';
import { bootOfLoader } from '../pxe/script-boot.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { ipxeLogServer } from '../syslog/advertise.ts';
import { smeeWord } from './word.ts';

/** Its URL does not say, and Smee's scripts fit every firmware that runs iPXE. */
const ANY_FIRMWARE: Firmware = 'uefi-x64';

/** `auto.ipxe`, for the MAC address in its path or else for whoever has the sender's address. */
export async function autoScript(
  context: WorkerContext,
  named: string | undefined,
  requester: Requester,
): Promise<string> {
  const { address, place, now } = requester;
  const base = place.urls.http;
  const mac = named ?? macAt(context, requester);
  if (!mac) {
    if (context.config.outside?.smee?.mode !== 'auto-proxy')
      throw new FileRefusal('missing', 'no machine is known at that address.');
    return bootScript('ipxe', {
      base,
      title: 'auto.ipxe',
      boot: { kind: 'url', url: `${base}/\${netX/mac}/auto.ipxe` },
    });
  }

  const boot = bootOfLoader(context, undefined, { mac }, requester, { onTrust: true });
  const guessed = boot.client.firmware === 'unknown';
  const firmware = guessed ? ANY_FIRMWARE : boot.client.firmware;
  const word = smeeWord(context, { ...boot.client, model: undefined, firmware });
  // Anyone can name a MAC address here, so one that Smee would not answer gets none of our own images either.
  const outside = word && closedUnlessImages(word);
  const decision = decideForLoader(context, boot, { firmware, chain: 'ipxe', outside }, now);

  if (outside?.kind === 'images' && needsOurScripts(context, decision, guessed)) {
    const pass = context.grants.issuePass(boot.bootId, mac, place.translated ? null : address);
    return startScript('ipxe', { base, pass, syslog: ipxeLogServer(context, place) });
  }
  const { defaultImage: image, verdict } = decision;
  const { result, text } =
    image && image.kind !== 'nbi'
      ? await imageAnswer('ipxe', image, decision, () => imageScript(context, 'ipxe', image, boot, requester))
      : diskAnswer('ipxe', verdict);
  recordAnswer(context, boot, { loader: 'ipxe', decision, result, outside }, requester);
  if (verdict.kind === 'refusal') throw new FileRefusal('missing', describeVerdict(verdict));
  return text;
}

function closedUnlessImages(word: OutsideWord): OutsideWord {
  if (word.kind === 'nothing') return { ...word, kind: 'refused' };
  return word.kind === 'images' || word.kind === 'refused' ? word : { ...word, closed: true };
}

/** What DHCP has just seen beats a reservation: beside another DHCP server, a record's address may be out of date. */
function macAt({ claims, snapshot }: WorkerContext, { address, now }: Requester): string | undefined {
  const claim = claims.at(address, now);
  const reserved = snapshot.machineReserving(address)?.macs[0];
  return (claim?.pastFirmware ? undefined : claim?.client?.mac) ?? reserved;
}

/** They report the model, serial and firmware that a rule may be waiting for, and start images of our own. */
function needsOurScripts({ snapshot }: WorkerContext, decision: Decision, guessed: boolean): boolean {
  const { settled, defaultImage } = decision;
  if (!settled || (defaultImage && !defaultImage.outside)) return true;
  return guessed && (!!decision.machine?.bootOnce || snapshot.rules.all.some(({ match }) => match.firmware));
}
