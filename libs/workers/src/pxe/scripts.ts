import type { Decision } from '@bootline/policy';
import { diskScript, menuScript, readScriptRequest, type ScriptRequest, startScript } from '@bootline/pxe';
import { contentOfText } from '../files/content.ts';
import type { Location, Requester } from '../files/location.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { ipxeLogServer } from '../syslog/advertise.ts';
import { imageScript } from './image-script.ts';
import { type Answer, decideForLoader, diskAnswer, imageAnswer, recordAnswer } from './script-answer.ts';
import { bootOfLoader, type ScriptBoot } from './script-boot.ts';

/** No image has this key, which makes the disk a menu's default. */
const DISK_KEY = 0;

type Choose = Extract<ScriptRequest, { step: 'choose' }>;

export interface ScriptLocation extends Location {
  /** It is `grub.cfg`, a name that a site's own files may have too. */
  generic: boolean;
  /** This address is in a boot that we gave a loader, so the script is surely ours to give. */
  expected: boolean;
}

/** Our scripts for iPXE and GRUB: first one that reports the machine's facts, then a menu, an image or the disk. */
export function locateScript(context: WorkerContext, name: string, requester: Requester): ScriptLocation | undefined {
  const { address, place, protocol, now } = requester;
  const request = place.network.services.pxe ? readScriptRequest(name) : undefined;
  if (!request) return undefined;
  const claim = context.claims.at(address, now);
  const write = async (): Promise<string> =>
    request.step === 'start'
      ? startScript(request.loader, {
          base: place.urls[protocol],
          pass: request.pass,
          syslog: ipxeLogServer(context, place),
        })
      : answerLoader(context, request, requester);
  return {
    // The script's own event says more than a transfer would.
    bootId: undefined,
    file: `the ${request.loader} script`,
    part: null,
    generic: request.step === 'start' && request.loader === 'grub',
    expected: claim?.client !== undefined && claim.tree === undefined,
    open: async () => contentOfText(await write()),
  };
}

async function answerLoader(context: WorkerContext, request: Choose, requester: Requester): Promise<string> {
  const { loader } = request;
  const boot = bootOfLoader(context, request.pass, request.facts, requester);
  const { client } = boot;
  const outside = await context.outside?.ask({ ...client, model: client.model ?? undefined });
  const chain = loader === 'grub' ? 'secure-boot' : 'ipxe';
  const decision = decideForLoader(context, boot, { chain, outside }, requester.now);
  const { result, text } = await answer(context, request, decision, boot, requester);
  recordAnswer(context, boot, { loader, decision, result, outside }, requester);
  return text;
}

async function answer(
  context: WorkerContext,
  { loader, pass, choice }: Choose,
  decision: Decision,
  boot: ScriptBoot,
  requester: Requester,
): Promise<Answer> {
  const { defaultImage, verdict, armedAt } = decision;
  const offers = decision.offers.filter((image) => image.kind !== 'nbi');
  if (choice === 'disk')
    return { result: { kind: 'disk', chosen: true }, text: diskScript(loader, 'Booting from disk.') };
  if (offers.length === 0) return diskAnswer(loader, verdict);

  // An entry that was withdrawn while the menu was up brings the menu back: never some other image unasked.
  const unasked = offers.length === 1 || armedAt !== undefined ? defaultImage?.serial : undefined;
  const image = offers.find(({ serial }) => serial === (choice === 'menu' ? unasked : choice));
  if (!image) {
    const { urls, network } = requester.place;
    const entries = offers.map(({ serial, name }) => ({ key: serial, title: name }));
    const menu = {
      base: urls[requester.protocol],
      pass,
      entries,
      defaultKey: defaultImage?.serial ?? DISK_KEY,
      seconds: network.menuSeconds,
    };
    return { result: { kind: 'menu', entries: entries.length, seconds: menu.seconds }, text: menuScript(loader, menu) };
  }
  return imageAnswer(loader, image, decision, () => imageScript(context, loader, image, boot, requester));
}
