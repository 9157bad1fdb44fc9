// Small stand-ins for kernels and loaders, for tests. They have the headers of the real things and no code.
import { X509_LIST_TYPE } from './vendor-certificates.ts';

const MACHINES = { ia32: 0x014c, x64: 0x8664, arm64: 0xaa64, riscv64: 0x5064 };
export type SyntheticMachine = keyof typeof MACHINES;

const OPTIONAL_HEADER = 0x58;
const DIRECTORIES = OPTIONAL_HEADER + 112;
export const CHECKSUM_AT = OPTIONAL_HEADER + 64;
export const CERTIFICATE_ENTRY_AT = DIRECTORIES + 4 * 8;
const SECTION_TABLE = DIRECTORIES + 6 * 8;
const STRING_TABLE = 0x300;
const HEADERS_BYTES = 0x400;

/** A UEFI program with one section. */
export function efiProgram(
  machine: SyntheticMachine = 'x64',
  section = '.text',
  content: Buffer | string = 'code',
): Buffer {
  const data = Buffer.concat([Buffer.from(content)], Math.ceil(Buffer.byteLength(content) / 512) * 512);
  const head = Buffer.alloc(HEADERS_BYTES);
  head.write('MZ');
  head.writeUInt32LE(0x40, 0x3c);
  head.write('PE', 0x40);
  head.writeUInt16LE(MACHINES[machine], 0x44);
  head.writeUInt16LE(1, 0x46);
  head.writeUInt32LE(STRING_TABLE, 0x4c);
  head.writeUInt16LE(SECTION_TABLE - OPTIONAL_HEADER, 0x54);
  head.writeUInt16LE(0x20b, OPTIONAL_HEADER);
  head.writeUInt16LE(10, OPTIONAL_HEADER + 68);
  head.writeUInt32LE(6, DIRECTORIES - 4);
  head.write(section.length > 8 ? '/4' : section, SECTION_TABLE);
  head.write(section, STRING_TABLE + 4);
  head.writeUInt32LE(data.length, SECTION_TABLE + 16);
  head.writeUInt32LE(HEADERS_BYTES, SECTION_TABLE + 20);
  return Buffer.concat([head, data]);
}

export function linuxKernel({ machine = 'x64' as SyntheticMachine, stub = true, content = 'kernel' } = {}): Buffer {
  const kernel = efiProgram(machine, '.text', content);
  if (!stub) kernel.fill(0, 0, HEADERS_BYTES);
  if (machine === 'arm64') {
    kernel.write('ARM\x64', 0x38);
  } else {
    kernel.writeUInt16LE(0xaa55, 0x1fe);
    kernel.write('HdrS\x0f\x02', 0x202);
    kernel.writeUInt16LE(machine === 'x64' ? 1 : 0, 0x236);
  }
  return kernel;
}

export function ipxeLoader(machine: SyntheticMachine | 'bios', build = ''): Buffer {
  if (machine === 'bios') return Buffer.from(`\xea\x05\0\xc0\x07hLRET !PXE ${build}`, 'latin1');
  return efiProgram(machine, '.rodata', `https://ipxe.org ${build}`);
}

export function grubLoader(machine: SyntheticMachine, modules = ['efinet', 'tftp']): Buffer {
  return efiProgram(machine, 'mods', `normal\0${modules.join('\0')}\0`);
}

/** One certificate is built in as it is, and several as signature lists. */
export function shimLoader(machine: SyntheticMachine, certificates: Buffer[]): Buffer {
  const trusted = Buffer.concat(certificates.length === 1 ? certificates : certificates.map(signatureList));
  return efiProgram(machine, '.vendor_cert', Buffer.concat([numbers(trusted.length, 0, 16, 0), trusted]));
}

function signatureList(certificate: Buffer): Buffer {
  const entry = Buffer.concat([Buffer.alloc(16), certificate]);
  return Buffer.concat([X509_LIST_TYPE, numbers(28 + entry.length, 0, entry.length), entry]);
}

export function numbers(...values: number[]): Buffer {
  const bytes = Buffer.alloc(values.length * 4);
  values.forEach((value, index) => bytes.writeUInt32LE(value, index * 4));
  return bytes;
}
