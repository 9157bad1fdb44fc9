import type { BsdpReply } from '@bootline/bsdp';
import { fetchBootFiles } from './boot-files.ts';
import { chooseImage, describeImage } from './choose.ts';
import { Negotiation } from './negotiate.ts';
import { openReplySocket } from './reply-socket.ts';
import { readRootImage } from './root-image.ts';
import { checkOptions } from './settings.ts';
import { ProbeFailure, StepLog, countOf } from './steps.ts';
import type { MacProbeOptions, ProbeResult, ProbeSettings, ProbeStep } from './types.ts';

type Findings = Pick<ProbeResult, 'images' | 'selected'>;

/** Plays a Mac from LIST to its root image. Bad options, the network and the server all end in `ok: false`. */
export async function probeMac(options: MacProbeOptions, onStep?: (step: ProbeStep) => void): Promise<ProbeResult> {
  const log = new StepLog('list', onStep);
  const findings: Findings = { images: [], selected: null };
  const verdict = await log.verdictOn(async () => {
    const settings = checkOptions(options);
    if (!/^[ -~]{1,200}$/.test(settings.model)) {
      throw new ProbeFailure(`"${settings.model}" is not a model identifier`, 'Give one such as iMac18,3.');
    }
    const reply = await negotiate(settings, log, findings);
    log.current = 'tftp';
    await fetchBootFiles(reply, settings, log);
    log.current = 'root';
    log.pass(await readRootImage(reply.rootPath, settings));
  }, options.signal);
  return { ...verdict, ...findings };
}

async function negotiate(settings: ProbeSettings, log: StepLog, findings: Findings): Promise<BsdpReply> {
  const socket = await openReplySocket(settings);
  try {
    const negotiation = new Negotiation(socket, settings);
    const listing = await negotiation.list();
    findings.images = listing.images;
    log.pass({ summary: `${listing.serverId} offers ${countOf(listing.images.length, 'image')}` });

    log.current = 'select';
    const image = chooseImage(listing, settings.image);
    const reply = await negotiation.select(listing.serverId, image);
    findings.selected = { ...image, file: reply.packet.file, rootPath: reply.rootPath ?? null };
    log.pass({ summary: `Selected ${describeImage(image)}` });
    return reply;
  } finally {
    socket.close();
  }
}
