import type { OutsideWord } from './outside.ts';

/** `mac` is an Intel Mac. `bootp` is any device that speaks plain BOOTP. */
export type Firmware =
  | 'mac'
  | 'mac-ppc'
  | 'mac-arm'
  | 'bios'
  | 'uefi-ia32'
  | 'uefi-x64'
  | 'uefi-arm64'
  | 'raspberry-pi'
  | 'u-boot'
  | 'bootp'
  | 'unknown';

/** These can run one of our loaders, which goes on to report their model and serial. */
export const LOADER_FIRMWARE: Firmware[] = ['bios', 'uefi-ia32', 'uefi-x64', 'uefi-arm64'];

/** What a UEFI machine loads first: iPXE, or the signed shim and GRUB that Secure Boot accepts. */
export type Chain = 'ipxe' | 'secure-boot';

/** What one request says about the machine that sent it. */
export interface Facts {
  mac: string;
  /** The request gave no MAC address, and `mac` only stands in for one. */
  anonymous?: boolean;
  /** Undefined is a fact that is not known. A PC's model, vendor and serial come only once a loader runs. */
  model: string | undefined;
  uuid?: string;
  vendor?: string;
  serial?: string;
  networkId?: string;
  /** In place of the known machine's own, for one that is only imagined. */
  labels?: string[];
  /** The `KEY=VALUE` pairs of its URL. Anyone can send any, so they never count as labels. */
  query?: readonly string[];
  /** The system that it started is asking for its own files, so nothing that governs the next start applies. */
  running?: boolean;
  /** What the workers have seen it do, which the snapshot may not say yet. */
  lately?: { spentArmedAt?: number; installed?: boolean };
  /** The workers have given out more installers than the brake allows, which the snapshot may not say yet. */
  overLimit?: boolean;
  /** This boot was given a boot-once, and keeps it for a retry although it is spent. */
  retrying?: { imageId: string; armedAt: number };
  /** The answer of the outside API that governs it. */
  outside?: OutsideWord;
  firmware: Firmware;
  /** The loader that is asking, once one runs. */
  chain?: Chain;
  /**
   * The upper halves of the BSDP image ids that a Mac asks for, such as diagnostics only.
   * `any` also shows the images that need such a filter: a Mac that names an image is not browsing.
   */
  attributes?: number[] | 'any';
}

const MAC_ARCHITECTURES = new Map<Firmware, string>([
  ['mac', 'i386'],
  ['mac-ppc', 'ppc'],
  ['mac-arm', 'arm'],
]);

/** The name that BSDP and NetBoot bundles use, or undefined if the machine is no Mac. */
export function macArchitectureOf(firmware: Firmware): string | undefined {
  return MAC_ARCHITECTURES.get(firmware);
}

export function macFirmwareOf(architecture: string): Firmware {
  for (const [firmware, name] of MAC_ARCHITECTURES) if (name === architecture) return firmware;
  return 'unknown';
}

/** For a Mac that has not spoken yet. Only PowerPC models have these names. */
export function likelyMacFirmware(model: string | undefined): 'mac' | 'mac-ppc' {
  return /^(Power(Mac|Book)|RackMac)\d/.test(model ?? '') ? 'mac-ppc' : 'mac';
}

export function looksLikeMac(model: string | undefined): boolean {
  return /^(i?Mac|Xserve|Power(Mac|Book)|RackMac)[a-z]*\d+,\d+$/i.test(model ?? '');
}
