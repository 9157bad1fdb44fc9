import { type Decision, describeVerdict, type StoredImage } from '@bootline/policy';
import { bootScript } from '@bootline/pxe';
import { FileRefusal } from '@bootline/tftp/internal';
import type { Requester } from '../files/location.ts';
import { imageScript } from '../pxe/image-script.ts';
import { type Answer, decideForLoader, diskAnswer, imageAnswer, recordAnswer } from '../pxe/script-answer.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { type Asker, claimedFacts, loaderAsking } from './asker.ts';
import type { Labels } from './labels.ts';
import { plainBootOf } from './plain-boot.ts';

type Loader = 'ipxe' | 'grub';

/** Matchbox's six labels and three of ours. Free text comes last, where a `#` in it cuts off the least. */
const ASKED = {
  uuid: 'uuid',
  mac: 'netX/mac:hexhyp',
  arch: 'buildarch:uristring',
  platform: 'platform',
  domain: 'domain:uristring',
  hostname: 'hostname:uristring',
  serial: 'serial:uristring',
  vendor: 'manufacturer:uristring',
  model: 'product:uristring',
};

export const BOOT_IPXE = `#!ipxe\nchain --replace --autofree ipxe?${Object.entries(ASKED)
  .map(([label, setting]) => `${label}=\${${setting}}`)
  .join('&')}\n`;

/** Starts the machine's default. As in Matchbox there is no menu, and no match is a 404. */
export async function loaderScript(
  context: WorkerContext,
  loader: Loader,
  query: Labels,
  requester: Requester,
): Promise<string> {
  const asker = loaderAsking(context, query, requester);
  const { client, isKnown } = asker;
  const claimed = claimedFacts(asker);
  const told = { ...client, model: client.model ?? undefined, firmware: claimed.firmware };
  const outside = isKnown ? await context.outside?.ask(told) : undefined;
  const decision = decideForLoader(context, asker, { ...claimed, outside, anonymous: !isKnown }, requester.now);
  // Nothing could mark it as installed or count it for the brake, so it would be installed at every start.
  if (!isKnown && decision.defaultImage?.installer)
    throw new FileRefusal('forbidden', 'an installer goes only to a known MAC address. Add mac= to the URL.', 404);
  const { result, text } = await answer(context, loader, decision, asker, requester);
  if (isKnown) recordAnswer(context, asker, { loader, decision, result, outside }, requester);
  if (decision.verdict.kind === 'refusal') throw new FileRefusal('missing', describeVerdict(decision.verdict));
  return text;
}

async function answer(
  context: WorkerContext,
  loader: Loader,
  decision: Decision,
  asker: Asker,
  requester: Requester,
): Promise<Answer> {
  const { defaultImage: image, verdict } = decision;
  if (!image || image.kind === 'nbi') return diskAnswer(loader, verdict);
  const boot = { ...asker, client: { ...asker.client, firmware: claimedFacts(asker).firmware } };
  return imageAnswer(loader, image, decision, () =>
    loader === 'grub'
      ? grubScript(context, image, boot, requester)
      : imageScript(context, loader, image, boot, requester),
  );
}

async function grubScript(
  context: WorkerContext,
  image: StoredImage,
  asker: Asker,
  requester: Requester,
): Promise<string> {
  const base = requester.place.urls.http;
  if (image.content.boot.kind !== 'ipxe')
    return deviceOf(new URL(base)) + (await imageScript(context, 'grub', image, asker, requester));

  const plain = plainBootOf(await imageScript(context, 'ipxe', image, asker, requester), asker.client);
  if (!plain) throw new Error('Its script needs iPXE, and the machine runs GRUB.');
  const server = new URL(plain.kernel, base);
  const pathOf = (location: string): string => {
    const url = new URL(location, base);
    if (url.protocol === 'http:' && url.host === server.host) return (url.pathname + url.search).slice(1);
    throw new Error('GRUB needs its kernel and initrds on one http:// server.');
  };
  const boot = {
    kind: 'linux',
    kernel: pathOf(plain.kernel),
    initrds: plain.initrds.map(pathOf),
    cmdline: plain.cmdline,
  } as const;
  return deviceOf(server) + bootScript('grub', { base, title: image.name, boot });
}

/** This GRUB came from some other TFTP server, and would look for its files there. */
const deviceOf = ({ host }: URL): string => `set root='http,${host.replace(/[^\w.:[\]-]/g, '')}'\n`;
