import { BsdpSession, chooseImage, chooseServer, type BsdpReply } from '@bootline/bsdp';
import { PROBE_USER_CLASS, describeImage } from '@bootline/bsdp/internal';
import { bindUdp } from '@bootline/os';
import { fetchBootFiles } from './boot-files.ts';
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
    const reply = await negotiate(settings, log, findings);
    log.current = 'tftp';
    await fetchBootFiles(reply, settings, log);
    log.current = 'root';
    log.pass(await readRootImage(reply.rootPath, settings));
  }, options.signal);
  return { ...verdict, ...findings };
}

async function negotiate(settings: ProbeSettings, log: StepLog, findings: Findings): Promise<BsdpReply> {
  const { device, model } = settings;
  const session = await BsdpSession.open({
    ...settings,
    address: device?.address,
    userClass: PROBE_USER_CLASS,
    bind: (address, port) => bindUdp({ address, port, device: device?.name }),
  });
  try {
    const listing = chooseServer(await session.list(), settings.image);
    if (listing.images.length === 0) {
      throw new ProbeFailure(`${listing.serverId} answered with no images`, `Enable an image that allows ${model}.`);
    }
    findings.images = listing.images;
    log.pass({ summary: `${listing.serverId} offers ${countOf(listing.images.length, 'image')}` });

    log.current = 'select';
    const image = chooseImage(listing, settings.image);
    const reply = await session.select(listing.serverId, image);
    findings.selected = { ...image, file: reply.packet.file, rootPath: reply.rootPath ?? null };
    log.pass({ summary: `Selected ${describeImage(image)}` });
    return reply;
  } finally {
    session.close();
  }
}
