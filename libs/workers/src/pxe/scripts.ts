import { decide, type Decision, describeVerdict, type OutsideWord } from '@bootline/policy';
import { diskScript, menuScript, readScriptRequest, type ScriptRequest, startScript } from '@bootline/pxe';
import type { ScriptResult } from '@bootline/timeline';
import { givenOf } from '../claims.ts';
import { contentOfText } from '../files/content.ts';
import type { Location, Requester } from '../files/location.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { decisionEvent, decisionKey, withBootOnce } from '../runtime/decision-event.ts';
import { ipxeLogServer } from '../syslog/advertise.ts';
import { factsOfClient } from './client-facts.ts';
import { assignmentOf } from './handout.ts';
import { imageScript } from './image-script.ts';
import { bootOfLoader, type ScriptBoot } from './script-boot.ts';

/** No image has this key, which makes the disk a menu's default. */
const DISK_KEY = 0;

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
  const { journal, snapshot } = context;
  const { address, now } = requester;
  const boot = bootOfLoader(context, request.pass, request.facts, requester);
  const { bootId, client } = boot;
  const outside = await context.outside?.ask({ ...client, model: client.model ?? undefined });
  const decision = decideFor(context, boot, request, now, outside);
  const { result, text } = await answer(context, request, decision, boot, requester);

  journal.noteOnce(bootId, decisionKey(snapshot.revision, outside), now, () => decisionEvent(client, decision));
  journal.note(bootId, `script ${JSON.stringify(result)}`, now, () => ({
    type: 'script',
    client,
    loader: request.loader,
    result,
  }));
  const assignment = result.kind === 'image' ? result.assignment : undefined;
  // No kernel of ours will be fetched to show that this boot has left the firmware.
  const done = assignment ? assignment.parts.length === 0 : result.kind !== 'menu';
  const given = assignment && givenOf(assignment, client, snapshot.revision, true);
  context.claim({ bootId, address, at: now, given, pastFirmware: done || undefined });
  return text;
}

function decideFor(
  { snapshot, claims }: WorkerContext,
  { bootId, client }: ScriptBoot,
  { loader }: Choose,
  now: number,
  outside: OutsideWord | undefined,
): Decision {
  const facts = { ...factsOfClient(client), outside, overLimit: claims.isOverLimit(snapshot, now) };
  const chain = loader === 'grub' ? 'secure-boot' : 'ipxe';
  const decision = decide({ ...facts, chain, ...claims.factsOf(facts, snapshot.revision, now, bootId) }, snapshot, now);
  // The loader has said all that it can, so what still waits for a fact is not coming.
  return { ...decision, prospects: [] };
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
  if (offers.length === 0) {
    const result = { kind: 'disk', chosen: false, isDefault: verdict.kind === 'disk' } as const;
    return { result, text: diskScript(loader, describeVerdict(verdict)) };
  }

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
  try {
    const text = await imageScript(context, loader, image, boot, requester);
    return { result: { kind: 'image', assignment: withBootOnce(assignmentOf(image), decision) }, text };
  } catch (error) {
    const message = `"${image.name}" could not be prepared for this machine. ${(error as Error).message}`;
    return { result: { kind: 'failed', message }, text: diskScript(loader, message) };
  }
}
