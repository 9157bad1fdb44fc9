import { firmwareFor } from '../program/fits.ts';
import { describeProgram, type Program } from '../program/inspect-program.ts';
import type { LoaderProgram } from './places.ts';

/** The place of one loader. */
export interface Slot {
  name: string;
  program: LoaderProgram;
  firmware: string;
}

/** Why a program cannot fill a slot, as the rest of a sentence that begins with the file's name. */
export function mismatch(slot: Slot, program: Program): string | undefined {
  const fits = firmwareFor(program, 'file').some((firmware) => firmware === slot.firmware);
  if (program.loader !== slot.program || !fits)
    return `is ${describeProgram(program)}, but this place is for ${slot.name}`;
  return program.truncated ? 'is shorter than its own headers say' : undefined;
}

const IPXE_SOURCES: Record<string, string> = {
  bios: 'Install the package ipxe (Debian, Ubuntu, Arch) or ipxe-bootimgs (Fedora, RHEL, openSUSE), or supply undionly.kpxe',
  'uefi-x64':
    'Install the package ipxe (Debian, Ubuntu, Arch) or ipxe-bootimgs (Fedora, RHEL, openSUSE), or supply the x86_64 snponly.efi',
  'uefi-ia32': 'Install the package ipxe-bootimgs (Fedora, RHEL, openSUSE), or supply the i386 snponly.efi',
  'uefi-arm64': 'Install the package ipxe-bootimgs-aarch64 (Fedora, RHEL), or supply the arm64 snponly.efi',
};

const PROCESSOR_NAMES: Record<string, { debian: string; efi: string }> = {
  'uefi-x64': { debian: 'amd64', efi: 'x64' },
  'uefi-ia32': { debian: 'i386', efi: 'ia32' },
  'uefi-arm64': { debian: 'arm64', efi: 'aa64' },
};

export function howToGet({ program, firmware }: Slot): string {
  if (program === 'ipxe') return `${IPXE_SOURCES[firmware] ?? 'Supply iPXE'} from https://boot.ipxe.org.`;
  const { debian, efi } = PROCESSOR_NAMES[firmware] ?? { debian: firmware, efi: firmware };
  return (
    `Install debian-installer-12-netboot-${debian} (Debian), or shim-${efi} and grub2-efi-${efi} (Fedora, RHEL), ` +
    `or supply the signed ${program}${efi}.efi for network boot from the distribution whose kernels you boot.`
  );
}
