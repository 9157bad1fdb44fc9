import type { ProbeFirmware } from './types.ts';

interface Traits {
  /** Option 93 for PXE, and for HTTP boot where there is one. */
  architecture: number;
  httpArchitecture?: number;
  /** iPXE's settings of these names. */
  platform: 'pcbios' | 'efi';
  buildarch: string;
}

export const TRAITS: Record<ProbeFirmware, Traits> = {
  bios: { architecture: 0, platform: 'pcbios', buildarch: 'i386' },
  'uefi-ia32': { architecture: 6, httpArchitecture: 15, platform: 'efi', buildarch: 'i386' },
  'uefi-x64': { architecture: 7, httpArchitecture: 16, platform: 'efi', buildarch: 'x86_64' },
  'uefi-arm64': { architecture: 11, httpArchitecture: 19, platform: 'efi', buildarch: 'arm64' },
};
