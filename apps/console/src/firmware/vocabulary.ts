import type { Chain, Firmware } from '@bootline/contract/client';

export const FIRMWARE_NAMES: Record<Firmware, string> = {
  bios: 'BIOS',
  'uefi-x64': 'UEFI x64',
  'uefi-ia32': 'UEFI 32-bit x86',
  'uefi-arm64': 'UEFI Arm64',
  'raspberry-pi': 'Raspberry Pi',
  'u-boot': 'U-Boot',
  bootp: 'BOOTP device',
  mac: 'Intel Mac',
  'mac-ppc': 'PowerPC Mac',
  'mac-arm': 'Apple silicon Mac',
};

export const FIRMWARES = Object.keys(FIRMWARE_NAMES) as Firmware[];

export function asFirmware(text: string | undefined): Firmware | undefined {
  return FIRMWARES.find((firmware) => firmware === text);
}

export function firmwareName(text: string): string {
  const firmware = asFirmware(text);
  return firmware ? FIRMWARE_NAMES[firmware] : 'Not recognised';
}

export function isMac(firmware: string): boolean {
  return firmware.startsWith('mac');
}

export const CHAINS: Record<Chain, { label: string; meaning: string }> = {
  ipxe: { label: 'iPXE', meaning: 'Starts every kind of image. A UEFI machine must have Secure Boot switched off.' },
  'secure-boot': {
    label: 'Secure Boot',
    meaning: 'A signed shim and GRUB, so that Secure Boot can stay on. Kernels must be signed too.',
  },
};

export const CHAIN_IDS = Object.keys(CHAINS) as Chain[];

export function asChain(text: string | undefined): Chain | undefined {
  return CHAIN_IDS.find((chain) => chain === text);
}
