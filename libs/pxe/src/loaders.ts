import type { PxeFirmware } from './firmware.ts';

export type LoaderChain = 'ipxe' | 'secure-boot';

/** A place for one boot loader. The files themselves come from the administrator's distribution. */
export interface LoaderSlot {
  id: string;
  name: string;
  program: 'ipxe' | 'shim' | 'grub';
  firmware: PxeFirmware;
  chain: LoaderChain;
  /** The name that firmware is offered, without a leading slash. */
  publicPath: string;
  /** Other names under which it is asked for. */
  aliases: string[];
}

type Row = [id: string, name: string, firmware: PxeFirmware, publicPath: string, ...aliases: string[]];

function slots(program: LoaderSlot['program'], rows: Row[]): LoaderSlot[] {
  const chain = program === 'ipxe' ? 'ipxe' : 'secure-boot';
  return rows.map(([id, name, firmware, publicPath, ...aliases]) => {
    return { id, name, program, firmware, chain, publicPath, aliases };
  });
}

/**
 * Which loader each firmware gets, in the order in which a chain runs.
 *
 * Every loader lies at the root. shim looks for its second stage beside itself, but falls back to the root when it
 * cannot work out its own folder; this way the two places are one.
 */
export const LOADERS: readonly LoaderSlot[] = [
  ...slots('ipxe', [
    ['ipxe-bios', 'iPXE for BIOS', 'bios', 'undionly.kpxe'],
    ['ipxe-ia32', 'iPXE for 32-bit UEFI', 'uefi-ia32', 'snponly-ia32.efi'],
    // iPXE's own signed shim asks for ipxe.efi when it cannot learn the name that it was loaded under.
    ['ipxe-x64', 'iPXE for x64 UEFI', 'uefi-x64', 'snponly.efi', 'ipxe.efi'],
    ['ipxe-arm64', 'iPXE for arm64 UEFI', 'uefi-arm64', 'snponly-arm64.efi'],
  ]),
  ...slots('shim', [
    ['shim-x64', 'Signed shim for x64 UEFI', 'uefi-x64', 'shimx64.efi', 'bootx64.efi', 'bootnetx64.efi'],
    ['shim-arm64', 'Signed shim for arm64 UEFI', 'uefi-arm64', 'shimaa64.efi', 'bootaa64.efi', 'bootnetaa64.efi'],
    ['shim-ia32', 'Signed shim for 32-bit UEFI', 'uefi-ia32', 'shimia32.efi', 'bootia32.efi', 'bootnetia32.efi'],
  ]),
  // These names are built into shim. SUSE's build asks for grub.efi.
  ...slots('grub', [
    ['grub-x64', 'Signed GRUB for x64 UEFI', 'uefi-x64', 'grubx64.efi', 'grub.efi'],
    ['grub-arm64', 'Signed GRUB for arm64 UEFI', 'uefi-arm64', 'grubaa64.efi'],
    ['grub-ia32', 'Signed GRUB for 32-bit UEFI', 'uefi-ia32', 'grubia32.efi'],
  ]),
];

const BY_PATH = new Map(
  LOADERS.flatMap((slot) => [slot.publicPath, ...slot.aliases].map((path): [string, LoaderSlot] => [path, slot])),
);

/** Undefined for firmware that takes a boot file directly. A BIOS has no Secure Boot, so it always gets iPXE. */
export function loaderFor(
  firmware: PxeFirmware,
  chain: LoaderChain,
): { first: LoaderSlot; needs: LoaderSlot[] } | undefined {
  const wanted = firmware === 'bios' ? 'ipxe' : chain;
  const needs = LOADERS.filter((slot) => slot.firmware === firmware && slot.chain === wanted);
  const [first] = needs;
  return first && { first, needs };
}

/** The loader that a request names, in any case and with or without leading separators. */
export function loaderAt(path: string): LoaderSlot | undefined {
  return BY_PATH.get(path.replace(/^[/\\]+/, '').toLowerCase());
}
