import { httpRootPath } from '@bootline/bsdp';
import { parseMac } from '@bootline/dhcp';
import { type Decision, describeVerdict, type Firmware, type StoredImage } from '@bootline/policy';
import { kernelArguments, readPlainScript, startScript } from '@bootline/pxe';
import { FileRefusal } from '@bootline/tftp/internal';
import type { Client } from '@bootline/timeline';
import { givenOf } from '../claim.ts';
import type { Requester } from '../files/location.ts';
import type { BootRoute } from '../http/routes.ts';
import { assignmentOf, folderOf } from '../pxe/handout.ts';
import { fillIn } from '../pxe/templates.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { decisionEvent, withBootOnce } from '../runtime/decisions.ts';
import { ipxeLogServer } from '../syslog/advertise.ts';
import { decideForReported, isApiClient, jsonAnswer, notAClient, reportedBoot, reportedClient } from './api-clients.ts';

const PATH = /^\/pixiecore\/v1\/boot\/([^/]*)$/;
/** Pixiecore does not say which of these is asking. */
const FIRMWARE: Firmware[] = ['bios', 'uefi-x64'];

type Spec = { kernel: string; initrd: string[]; cmdline: string };

/** The API that a Pixiecore asks what to boot. */
export const pixiecoreRoute: BootRoute = (context, { path }, requester) => {
  const text = PATH.exec(path)?.[1];
  if (text === undefined) return undefined;
  return jsonAnswer(path, () => {
    if (!context.config.matchbox?.routes && !isApiClient(context, requester)) throw notAClient(requester);
    const mac = parseMac(text);
    if (!mac) throw new FileRefusal('forbidden', 'its last part is not a MAC address.', 400);
    return answer(context, mac, requester);
  });
};

async function answer(
  context: WorkerContext,
  mac: string,
  requester: Requester,
): Promise<Spec | { 'ipxe-script': string }> {
  const { journal, snapshot, grants } = context;
  const { address, place, now } = requester;
  const bootId = reportedBoot(context, mac, now);
  const client = reportedClient({ mac, firmware: 'unknown' }, place.network.id);
  const decisions = FIRMWARE.map((firmware) => decideForReported(context, { ...client, firmware }, now));
  const hopeful = decisions.find(({ offers, prospects }) => offers.length + prospects.length > 0);
  const decision = hopeful ?? (decisions[0] as Decision);
  journal.noteOnce(bootId, `reported ${snapshot.revision}`, now, () => decisionEvent(client, decision));
  if (!hopeful) {
    const result = { kind: 'disk', chosen: false, isDefault: true } as const;
    if (decision.verdict.kind === 'disk')
      journal.note(bootId, 'to disk', now, () => ({ type: 'script', client, loader: 'ipxe', result }));
    throw new FileRefusal('missing', describeVerdict(decision.verdict));
  }

  const image = certainImage(decisions, context.config.matchbox?.routes ?? false);
  const spec = image && (await specOf(context, image, bootId, client, requester));
  if (!image || !spec) {
    // The machine comes to us for the rest, as if we had answered its DHCP, and its loader tells us what it is.
    journal.note(bootId, 'handed over', now, () => ({
      type: 'pxe-request',
      client,
      asker: 'ipxe',
      answer: { kind: 'script' },
    }));
    const pass = grants.issuePass(bootId, mac, null);
    return {
      'ipxe-script': startScript('ipxe', { base: place.urls.http, pass, syslog: ipxeLogServer(context, place) }),
    };
  }
  const assignment = withBootOnce(assignmentOf(image), decision);
  const result = { kind: 'image', assignment } as const;
  journal.note(bootId, `given ${image.id}`, now, () => ({ type: 'script', client, loader: 'ipxe', result }));
  context.claim({ bootId, address, at: now, client, given: givenOf(assignment, client, snapshot.revision, true) });
  return spec;
}

/**
 * The image that it would start without a menu, whatever its firmware and its SMBIOS turn out to be.
 * bootcfg went `byMacAlone`, and its Pixiecore knows no other answer.
 */
function certainImage(decisions: Decision[], byMacAlone: boolean): StoredImage | undefined {
  const [image, ...others] = decisions.map(({ settled, offers, armedAt, defaultImage }) =>
    byMacAlone || (settled && (offers.length === 1 || armedAt !== undefined)) ? defaultImage : undefined,
  );
  return image?.kind !== 'nbi' && others.every((other) => other === image) ? image : undefined;
}

/** Undefined for an image that the machine itself has to fetch from us. These URLs are granted to Pixiecore. */
async function specOf(
  context: WorkerContext,
  image: StoredImage,
  bootId: string,
  client: Client,
  { address, place }: Requester,
): Promise<Spec | undefined> {
  const { content } = image;
  const { boot } = content;
  const folder = folderOf(context.grants.issue(bootId, image, address), image);
  const subject = { client, place, content, folder, imageId: image.id };
  if (boot.kind === 'ipxe' && context.config.matchbox?.routes) {
    const script = await fillIn(context, 'script', boot.script, subject).catch(() => '');
    return script.includes(folder) ? undefined : specInScript(script);
  }
  if (boot.kind !== 'linux') return undefined;
  const cmdline = await fillIn(context, 'cmdline', boot.cmdline, subject).catch(() => undefined);
  // Pixiecore would run `{{` as a template of its own.
  if (cmdline === undefined || cmdline.includes(folder) || cmdline.includes('{{')) return undefined;
  const urlOf = (path: string): string => httpRootPath(place.urls.http, `${folder}/${path}`);
  return {
    kernel: urlOf(boot.kernel),
    initrd: boot.initrds.map(urlOf),
    cmdline: kernelArguments({ cmdline, initrds: boot.initrds }).join(' '),
  };
}

/** Pixiecore fetches the files itself, and passes the command line through iPXE, which fills in `${uuid}` and the like. */
function specInScript(script: string): Spec | undefined {
  const plain = script.includes('{{') ? undefined : readPlainScript(script);
  if (!plain || ![plain.kernel, ...plain.initrds].every((url) => /^https?:\/\/[^$]+$/.test(url))) return undefined;
  return { kernel: plain.kernel, initrd: plain.initrds, cmdline: kernelArguments(plain).join(' ') };
}
