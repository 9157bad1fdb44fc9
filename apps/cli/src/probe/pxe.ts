import { DEFAULT_PXE_PROBE_MAC, PROBE_FIRMWARE, probePxe } from '@bootline/probe';
import type { PxeProbeOptions, PxeProbeResult } from '@bootline/probe';
import { type Command, Option } from 'commander';
import { playAndPrint, type ProbeFlags, withProbeFlags } from './shared.ts';

type PxeFlags = ProbeFlags &
  Pick<PxeProbeOptions, 'firmware' | 'httpBoot' | 'uuid' | 'vendor' | 'model' | 'serial' | 'image'>;

const EXAMPLES = `
The probe takes no lease, and keeps nothing that it fetches.

Examples:
  bootline probe pxe                                    a server on this computer, with no interface named
  bootline probe pxe --firmware bios --model "OptiPlex 7090" --image Debian
  sudo bootline probe pxe --interface eth0 --http-boot  ask every server on that network`;

export function addProbePxe(probe: Command): void {
  withProbeFlags(probe.command('pxe'), DEFAULT_PXE_PROBE_MAC)
    .description("play a PC: DHCP, the loader, iPXE's scripts and menu, then the kernel and initrds")
    .addOption(new Option('--firmware <KIND>', "the PC's firmware").choices(PROBE_FIRMWARE).default('uefi-x64'))
    .option('--http-boot', 'use UEFI HTTP boot instead of PXE')
    .option('--uuid <UUID>', "the PC's SMBIOS UUID")
    .option('--vendor <NAME>', "the PC's manufacturer")
    .option('--model <MODEL>', "the PC's product name")
    .option('--serial <SERIAL>', "the PC's serial number")
    .option('--image <TITLE>', "the menu item to choose (default: the menu's own)")
    .addHelpText('after', EXAMPLES)
    .action(playPc);
}

function playPc(flags: PxeFlags): Promise<void> {
  const { firmware, httpBoot, uuid, vendor, model, serial, image } = flags;
  return playAndPrint(flags, {
    machine: `a ${firmware} PC${httpBoot ? ' with HTTP boot' : ''}`,
    probe: (options, onStep) =>
      probePxe({ ...options, firmware, httpBoot, uuid, vendor, model, serial, image }, onStep),
    conclusion,
  });
}

function conclusion({ outcome, image, cmdline }: PxeProbeResult): string[] {
  if (outcome === 'disk') return ['A PC would now boot from its disk.'];
  if (outcome === 'handed-over') return ['All went well as far as the probe can follow.'];
  const starting = `A PC would now be starting${image === null ? '' : ` "${image}"`}.`;
  return cmdline === null ? [starting] : [`Command line: ${cmdline}`, starting];
}
