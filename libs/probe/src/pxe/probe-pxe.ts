import { loaderAt, loaderFor } from '@bootline/pxe';
import { checkOptions } from '../settings.ts';
import { ProbeFailure, StepLog, shortPath } from '../steps.ts';
import type { ProbeStep } from '../types.ts';
import { discover } from './discover.ts';
import { fetchUrl, nameOf, pathOf, urlOfOffer } from './fetch.ts';
import { PlayedIpxe } from './played-ipxe.ts';
import type { Ending, PxeFindings, PxeProbeOptions, PxeProbeResult, PxeSettings } from './types.ts';

const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;
const MAX_FACT_LENGTH = 255;

/** Plays a PC from DISCOVER to its kernel. Bad options, the network and the server all end in `ok: false`. */
export async function probePxe(options: PxeProbeOptions, onStep?: (step: ProbeStep) => void): Promise<PxeProbeResult> {
  const log = new StepLog('dhcp', onStep);
  const findings: PxeFindings = { outcome: null, menu: [], image: null, cmdline: null };
  const verdict = await log.verdictOn(async () => {
    const { outcome, summary } = await play(checkPxeOptions(options), log, findings);
    findings.outcome = outcome;
    log.current = 'boot';
    log.pass({ summary });
  }, options.signal);
  return { ...verdict, ...findings };
}

function checkPxeOptions(options: PxeProbeOptions): PxeSettings {
  const { uuid, httpBoot, firmware } = options;
  if (uuid !== undefined && !UUID.test(uuid)) {
    throw new ProbeFailure(`"${uuid}" is not a UUID`, 'Write it as 00112233-4455-6677-8899-aabbccddeeff.');
  }
  if (httpBoot && firmware === 'bios') throw new ProbeFailure('A BIOS has no HTTP boot', 'Choose UEFI firmware.');
  for (const fact of ['vendor', 'model', 'serial'] as const) {
    if ((options[fact]?.length ?? 0) <= MAX_FACT_LENGTH) continue;
    throw new ProbeFailure(`The ${fact} is too long`, `Give at most ${MAX_FACT_LENGTH} characters.`);
  }
  return checkOptions({ ...options, uuid: uuid?.toLowerCase() });
}

async function play(settings: PxeSettings, log: StepLog, findings: PxeFindings): Promise<Ending> {
  const url = urlOfOffer(await discover('firmware', settings, log));
  const path = pathOf(url);
  // An image's own program may be named like a loader, and the server then has no script for it.
  const loader = shortPath(path) === path ? loaderAt(path.slice(path.lastIndexOf('/') + 1)) : undefined;
  const fetchLoader = async (from: URL): Promise<void> => {
    log.current = 'loader';
    const { report, script } = await fetchUrl(from, settings);
    if (script !== undefined || report.bytes === 0) {
      const cause = `${nameOf(from)} is ${script ? 'an iPXE script' : 'empty'}, and firmware cannot start that`;
      throw new ProbeFailure(cause, `Offer a loader for ${settings.firmware}.`, report.file);
    }
    log.pass(report);
  };

  await fetchLoader(url);
  if (loader?.program === 'ipxe') {
    return new PlayedIpxe(await discover('ipxe', settings, log), settings, log, findings).play();
  }
  if (loader?.program !== 'shim') return { outcome: 'program', summary: `Would start ${nameOf(url)}` };

  for (const { publicPath } of loaderFor(settings.firmware, 'secure-boot')?.needs.slice(1) ?? []) {
    await fetchLoader(new URL(publicPath, url));
  }
  return { outcome: 'handed-over', summary: "Would start shim and GRUB; the probe does not play GRUB's scripts" };
}
