import { type Problem, warning } from '../problem.ts';
import { describeProgram, type Program } from './inspect-program.ts';
import type { Architecture } from './pe.ts';

/** Every kind of firmware but a Mac's, which starts only NetBoot bundles. */
export const PC_FIRMWARE = ['bios', 'uefi-ia32', 'uefi-x64', 'uefi-arm64', 'raspberry-pi', 'u-boot', 'bootp'] as const;
export type PcFirmware = (typeof PC_FIRMWARE)[number];

/** The firmware that iPXE is built for. */
export const IPXE_FIRMWARE: readonly PcFirmware[] = ['bios', 'uefi-ia32', 'uefi-x64', 'uefi-arm64'];

const UEFI: Partial<Record<Architecture, PcFirmware>> = { ia32: 'uefi-ia32', x64: 'uefi-x64', arm64: 'uefi-arm64' };

/** The firmware that can start a program: as a `kernel` that a loader is given, or as a `file` of its own. */
export function firmwareFor(program: Program, role: 'kernel' | 'file'): PcFirmware[] {
  const { format, architecture, efi } = program;
  if (architecture === null) return role === 'kernel' ? [...IPXE_FIRMWARE, 'u-boot'] : [...PC_FIRMWARE];
  const x86 = architecture === 'ia32' || architecture === 'x64';
  const bareBoard = role === 'file' && format === 'arm-image';
  const fits = [
    x86 && (format !== 'efi' || (role === 'kernel' && architecture === 'x64')) && 'bios',
    efi && UEFI[architecture],
    !x86 && 'u-boot',
    bareBoard && 'raspberry-pi',
    bareBoard && 'bootp',
  ];
  return PC_FIRMWARE.filter((firmware) => fits.includes(firmware));
}

/** What an administrator should know about a program, none of which stops it from being offered. */
export function programWarnings(name: string, program: Program, role: 'kernel' | 'file'): Problem[] {
  if (program.truncated) return [warning(`"${name}" is shorter than its own headers say. Download it again.`)];
  if (role === 'file') return [];
  if (program.format === 'unknown') {
    return [
      warning(
        `"${name}" is not a kernel that Bootline recognises, so it is offered to any PC. ` +
          'Check that it is not an initrd, an archive or an error page.',
      ),
    ];
  }
  if (program.format === 'pxe' || program.loader) {
    return [warning(`"${name}" is ${describeProgram(program)}, not a kernel. Use an image of the kind "file" for it.`)];
  }
  return [];
}
