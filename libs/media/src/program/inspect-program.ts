import { type BoundedFile, withFile } from '../bounded-file.ts';
import { type Architecture, HEADER_BYTES, type PeHeaders, readPeHeaders, vendorSectionOf } from './pe.ts';

export interface Program {
  /** `efi` is a UEFI program that is none of the others, and `pxe` one that a BIOS fetches and starts. */
  format: 'bzimage' | 'arm-image' | 'efi' | 'pxe' | 'unknown';
  architecture: Architecture | null;
  /** UEFI can start it: it is a UEFI program, or a kernel with the EFI stub. */
  efi: boolean;
  /** It carries a signature, sound or not. */
  signed: boolean;
  /** It is shorter than its own headers say. */
  truncated: boolean;
  loader: 'ipxe' | 'shim' | 'grub' | 'grub-without-network' | null;
}

/** Larger than any iPXE or GRUB. */
const SEARCHED_BYTES = 8 * 1024 * 1024;
const XLF_KERNEL_64 = 1;
const ZIMAGE_MAGIC = 0x016f2818;

/** What a kernel or program is, by its contents. Rejects only when the file cannot be read. */
export function inspectProgram(path: string): Promise<Program> {
  return withFile(path, async (file) => {
    const head = Buffer.concat([await file.read(0, HEADER_BYTES)], HEADER_BYTES);
    const headers = await readPeHeaders(file);
    const pe = headers?.efi ? headers : undefined;
    const extents = pe ? [...pe.sections, pe.certificateTable] : [];
    const traits = {
      efi: pe !== undefined,
      signed: (pe?.certificateTable.size ?? 0) > 0,
      truncated: extents.some(({ offset, size }) => size > 0 && offset + size > file.size),
    };
    const kernel = kernelIn(head);
    if (kernel) return { ...traits, ...kernel, architecture: pe?.architecture ?? kernel.architecture, loader: null };
    if (pe) return { ...traits, format: 'efi', architecture: pe.architecture, loader: await efiLoaderIn(file, pe) };
    // The rest of iPXE is compressed, but its prefix marks the stack that it returns to, and looks for the PXE ROM.
    const ipxe = head.subarray(0, 1024).includes('LRET') && head.includes('!PXE');
    if (ipxe || (head[0] === 0xea && head.includes('PXELINUX'))) {
      return { ...traits, format: 'pxe', architecture: 'ia32', loader: ipxe ? 'ipxe' : null };
    }
    return { ...traits, format: 'unknown', architecture: null, loader: null };
  });
}

/** By Linux's boot protocols for x86, arm64 and arm. */
function kernelIn(head: Buffer): Pick<Program, 'format' | 'architecture'> | undefined {
  if (head.readUInt16LE(0x1fe) === 0xaa55 && head.toString('latin1', 0x202, 0x206) === 'HdrS') {
    const is64 = head.readUInt16LE(0x206) >= 0x20c && (head.readUInt16LE(0x236) & XLF_KERNEL_64) !== 0;
    return { format: 'bzimage', architecture: is64 ? 'x64' : 'ia32' };
  }
  if (head.toString('latin1', 0x38, 0x3c) === 'ARM\x64') return { format: 'arm-image', architecture: 'arm64' };
  if (head.readUInt32LE(0x24) === ZIMAGE_MAGIC) return { format: 'arm-image', architecture: 'arm' };
  return undefined;
}

async function efiLoaderIn(file: BoundedFile, pe: PeHeaders): Promise<Program['loader']> {
  if (vendorSectionOf(pe)) return 'shim';
  const modules = pe.sections.find(({ name }) => name === 'mods');
  if (modules) {
    // A signed GRUB cannot load modules, so it has the network only if that was built in.
    const bytes = await file.read(modules.offset, Math.min(modules.size, SEARCHED_BYTES));
    return bytes.includes('efinet\0') && bytes.includes('tftp\0') ? 'grub' : 'grub-without-network';
  }
  return file.size <= SEARCHED_BYTES && (await file.read(0, file.size)).includes('ipxe.org') ? 'ipxe' : null;
}

const LOADER_NAMES = { ipxe: 'iPXE', shim: 'shim', grub: 'GRUB', 'grub-without-network': 'GRUB without TFTP' };

/** Such as "iPXE for x64 UEFI", to follow "is". */
export function describeProgram({ format, architecture, efi, loader }: Program): string {
  const processor = architecture === 'other' ? "another processor's" : architecture;
  switch (format) {
    case 'bzimage':
    case 'arm-image':
      return `a Linux kernel for ${processor} ${efi ? 'with' : 'without'} the EFI stub`;
    case 'efi':
      return `${loader ? LOADER_NAMES[loader] : 'a program'} for ${processor} UEFI`;
    case 'pxe':
      return `${loader ? LOADER_NAMES[loader] : 'a program'} for BIOS`;
    case 'unknown':
      return 'not a kernel or program that Bootline recognises';
  }
}
