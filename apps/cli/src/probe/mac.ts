import { DEFAULT_PROBE_MAC, DEFAULT_PROBE_MODEL, probeMac } from '@bootline/probe';
import { type Command, Option } from 'commander';
import { playAndPrint, type ProbeFlags, withProbeFlags } from './shared.ts';

interface MacFlags extends ProbeFlags {
  model: string;
  arch: 'i386' | 'ppc';
  image?: string;
}

const EXAMPLES = `
Examples:
  bootline probe mac                                    a server on this computer, with no interface named
  bootline probe mac --server 192.0.2.10 --model iMac18,3
  sudo bootline probe mac --interface eth0              ask every server on that network`;

export function addProbeMac(probe: Command): void {
  withProbeFlags(probe.command('mac'), DEFAULT_PROBE_MAC)
    .description('play a Mac: LIST, SELECT, booter and kernel over TFTP, root image over HTTP')
    .option('--model <MODEL>', "the Mac's model identifier", DEFAULT_PROBE_MODEL)
    .addOption(new Option('--arch <ARCH>', "the Mac's architecture").choices(['i386', 'ppc']).default('i386'))
    .option('--image <NAME|INDEX>', 'the image to select (default: the one the server suggests)')
    .addHelpText('after', EXAMPLES)
    .action(playMac);
}

function playMac(flags: MacFlags): Promise<void> {
  const { model, arch: architecture, image } = flags;
  return playAndPrint(flags, {
    machine: model,
    probe: (options, onStep) => probeMac({ ...options, model, architecture, image }, onStep),
    conclusion: ({ selected }) => [`A Mac would now be starting from "${selected?.name}".`],
  });
}
