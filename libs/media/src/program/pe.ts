import type { BoundedFile } from '../bounded-file.ts';

export type Architecture = 'ia32' | 'x64' | 'arm' | 'arm64' | 'other';

export interface Extent {
  offset: number;
  size: number;
}

/** The headers of a PE file, which is what UEFI starts. */
export interface PeHeaders {
  architecture: Architecture;
  /** False for a Windows program, such as the loaders of Windows Deployment Services for BIOS. */
  efi: boolean;
  sections: (Extent & { name: string })[];
  /** The Authenticode signatures. Its size is 0 when there are none. */
  certificateTable: Extent;
  /** The header fields that signing changes, and that the signed digest therefore leaves out. */
  unsignedFields: Extent[];
}

export const HEADER_BYTES = 16 * 1024;

const MACHINES = new Map<number, Architecture>([
  [0x014c, 'ia32'],
  [0x8664, 'x64'],
  [0x01c2, 'arm'],
  [0x01c4, 'arm'],
  [0xaa64, 'arm64'],
]);
const PE32_PLUS = 0x20b;
const EFI_APPLICATION = 10;
const CERTIFICATE_DIRECTORY = 4;
const SECTION_HEADER_BYTES = 40;
const SYMBOL_BYTES = 18;
const MAX_SECTIONS = 96;
const MAX_NAME_BYTES = 32;

export async function readPeHeaders(file: BoundedFile): Promise<PeHeaders | undefined> {
  const head = await file.read(0, HEADER_BYTES);
  if (head.length < 0x40 || head.toString('latin1', 0, 2) !== 'MZ') return undefined;
  const coff = head.readUInt32LE(0x3c) + 4;
  const optional = coff + 20;
  if (optional + 2 > head.length || head.toString('latin1', coff - 4, coff) !== 'PE\0\0') return undefined;

  // Linux has 6 data directories, not the usual 16, so the sections are found by the header's own length.
  const sectionTable = optional + head.readUInt16LE(coff + 16);
  const directories = optional + (head.readUInt16LE(optional) === PE32_PLUS ? 112 : 96);
  const count = head.readUInt16LE(coff + 2);
  if (directories > sectionTable || count > MAX_SECTIONS) return undefined;
  if (sectionTable + count * SECTION_HEADER_BYTES > head.length) return undefined;

  const stringTable = head.readUInt32LE(coff + 8) + head.readUInt32LE(coff + 12) * SYMBOL_BYTES;
  const sections: PeHeaders['sections'] = [];
  for (let at = sectionTable; sections.length < count; at += SECTION_HEADER_BYTES) {
    const short = untilNul(head.subarray(at, at + 8));
    const long = /^\/\d+$/.test(short) && (await file.read(stringTable + Number(short.slice(1)), MAX_NAME_BYTES));
    const name = long ? untilNul(long) : short;
    sections.push({ name, size: head.readUInt32LE(at + 16), offset: head.readUInt32LE(at + 20) });
  }

  const entry = directories + CERTIFICATE_DIRECTORY * 8;
  const hasEntry = head.readUInt32LE(directories - 4) > CERTIFICATE_DIRECTORY && entry + 8 <= sectionTable;
  return {
    architecture: MACHINES.get(head.readUInt16LE(coff)) ?? 'other',
    efi: head.readUInt16LE(optional + 68) === EFI_APPLICATION,
    sections,
    certificateTable: hasEntry
      ? { offset: head.readUInt32LE(entry), size: head.readUInt32LE(entry + 4) }
      : { offset: 0, size: 0 },
    unsignedFields: [
      { offset: optional + 64, size: 4 },
      { offset: entry, size: 8 },
    ],
  };
}

/** Some linkers cut a section's name to eight characters. */
export function vendorSectionOf({ sections }: PeHeaders): Extent | undefined {
  return sections.find(({ name }) => name === '.vendor_cert' || name === '.vendor_');
}

function untilNul(bytes: Buffer): string {
  const end = bytes.indexOf(0);
  return bytes.toString('latin1', 0, end < 0 ? bytes.length : end);
}
