import { decide, describeVerdict, type StoredImage } from '@bootline/policy';
import {
  type BootSpec,
  bootScript,
  diskScript,
  menuScript,
  readScriptRequest,
  type ScriptRequest,
  startScript,
} from '@bootline/pxe';
import type { ScriptResult } from '@bootline/timeline';
import { contentOfText } from '../files/content.ts';
import type { Location, Requester } from '../files/location.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { decisionEvent } from '../runtime/decision-event.ts';
import { assignmentOf, folderOf } from './handout.ts';
import { bootOfLoader, type ScriptBoot } from './script-boot.ts';
import { fillIn } from './templates.ts';

type Choose = Extract<ScriptRequest, { step: 'choose' }>;
type Answer = { result: ScriptResult; text: string };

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
      ? startScript(request.loader, { base: place.urls[protocol], pass: request.pass })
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
  const { loader, pass, choice, facts } = request;
  const { address, place, protocol, now } = requester;
  const boot = bootOfLoader(context, pass, facts, requester);
  const { bootId, client } = boot;
  const { mac, firmware } = client;
  const chain = loader === 'grub' ? 'secure-boot' : 'ipxe';
  const decided = decide(
    { mac, firmware, chain, model: client.model ?? undefined, uuid: client.uuid ?? undefined },
    context.snapshot,
  );
  // The loader has said all that it can, so what still waits for a fact is not coming.
  const decision = { ...decided, prospects: [] };
  const offers = decision.offers.filter((image) => image.kind !== 'nbi');
  const { defaultImage } = decision;

  const answer = async (): Promise<Answer> => {
    if (choice === 'disk')
      return { result: { kind: 'disk', chosen: true }, text: diskScript(loader, 'Booting from disk.') };
    if (!defaultImage)
      return { result: { kind: 'disk', chosen: false }, text: diskScript(loader, describeVerdict(decision.verdict)) };
    // An entry that was withdrawn while the menu was up brings the menu back: never some other image unasked.
    const image =
      choice === 'menu'
        ? offers.length === 1
          ? offers[0]
          : undefined
        : offers.find(({ serial }) => serial === choice);
    if (image) return start(context, loader, image, boot, requester);
    const entries = offers.map(({ serial, name }) => ({ key: serial, title: name }));
    const menu = {
      base: place.urls[protocol],
      pass,
      entries,
      defaultKey: defaultImage.serial,
      seconds: place.network.menuSeconds,
    };
    return { result: { kind: 'menu', entries: entries.length }, text: menuScript(loader, menu) };
  };
  const { result, text } = await answer();

  const { journal, snapshot } = context;
  journal.noteOnce(bootId, `decision ${snapshot.revision}`, now, () => decisionEvent(client, decision));
  journal.note(bootId, `script ${JSON.stringify(result)}`, now, () => ({ type: 'script', client, loader, result }));
  // No kernel of ours will be fetched to show that this boot has left the firmware.
  const done = result.kind === 'image' ? result.assignment.parts.length === 0 : result.kind !== 'menu';
  if (done) context.claim({ bootId, address, at: now, pastFirmware: true });
  return text;
}

async function start(
  context: WorkerContext,
  loader: Choose['loader'],
  image: StoredImage,
  { bootId, client }: ScriptBoot,
  requester: Requester,
): Promise<Answer> {
  const { address, place, protocol, now } = requester;
  const { content } = image;
  const { boot } = content;
  const folder = folderOf(context.grants.issue(bootId, image, address), image);
  const subject = { client, place, content, folder };
  const script = (spec: BootSpec): string =>
    bootScript(loader, { base: place.urls[protocol], title: image.name, boot: spec });

  const write = async (): Promise<string> => {
    switch (boot.kind) {
      case 'linux': {
        const cmdline = await fillIn(context, 'cmdline', boot.cmdline, subject);
        return script({
          kind: 'linux',
          cmdline,
          kernel: `${folder}/${boot.kernel}`,
          initrds: boot.initrds.map((path) => `${folder}/${path}`),
        });
      }
      case 'file':
        context.claim({ bootId, address, at: now, tree: { imageSerial: image.serial, imageVersion: image.version } });
        return script({ kind: 'file', file: `${folder}/${boot.file}`, tftpAddress: place.tftpAddress });
      case 'ipxe':
        return fillIn(context, 'script', boot.script, subject);
      case 'ipxe-url':
        return script({ kind: 'url', url: boot.url });
    }
  };
  try {
    return { result: { kind: 'image', assignment: assignmentOf(image) }, text: await write() };
  } catch (error) {
    const message = `"${image.name}" could not be prepared for this machine. ${(error as Error).message}`;
    return { result: { kind: 'failed', message }, text: diskScript(loader, message) };
  }
}
