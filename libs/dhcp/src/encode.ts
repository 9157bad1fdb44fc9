import { requireIpv4 } from './ipv4.ts';
import { Option } from './options.ts';
import { MAGIC_COOKIE, MAX_FILE_BYTES, MAX_HLEN, MAX_OPTION_BYTES, MAX_SNAME_BYTES, Offset } from './packet.ts';
import type { DhcpOption, DhcpPacket } from './packet.ts';

/** BOOTP's fixed size. Old relays and boot ROMs drop anything shorter. */
const MIN_PACKET_BYTES = 300;
const HARDWARE_ADDRESS = /^(?:[\da-f]{2}(?::[\da-f]{2})*)?$/i;

/** The size of a packet with these options, End included, before it is padded to 300 bytes. */
export function encodedLength(options: readonly DhcpOption[]): number {
  let length = Offset.options + 1;
  for (const { data } of options) length += data.length + 2 * Math.max(1, Math.ceil(data.length / MAX_OPTION_BYTES));
  return length;
}

/** Throws a RangeError for a value that does not fit its field. `file` and `sname` are never overloaded. */
export function encodeDhcp(packet: DhcpPacket): Buffer {
  // Taking a slice of Node's pool and clearing it is several times cheaper than Buffer.alloc.
  const bytes = Buffer.allocUnsafe(Math.max(MIN_PACKET_BYTES, encodedLength(packet.options))).fill(0);
  bytes.writeUInt8(packet.op, Offset.op);
  bytes.writeUInt8(packet.htype, Offset.htype);
  bytes.writeUInt8(packet.hlen, Offset.hlen);
  bytes.writeUInt8(packet.hops, Offset.hops);
  bytes.writeUInt32BE(packet.xid, Offset.xid);
  bytes.writeUInt16BE(packet.secs, Offset.secs);
  bytes.writeUInt16BE(packet.flags, Offset.flags);
  bytes.writeUInt32BE(requireIpv4(packet.ciaddr, 'ciaddr'), Offset.ciaddr);
  bytes.writeUInt32BE(requireIpv4(packet.yiaddr, 'yiaddr'), Offset.yiaddr);
  bytes.writeUInt32BE(requireIpv4(packet.siaddr, 'siaddr'), Offset.siaddr);
  bytes.writeUInt32BE(requireIpv4(packet.giaddr, 'giaddr'), Offset.giaddr);
  writeHardwareAddress(bytes, packet);
  writeText(bytes, 'sname', packet.sname, MAX_SNAME_BYTES);
  writeText(bytes, 'file', packet.file, MAX_FILE_BYTES);
  bytes.writeUInt32BE(MAGIC_COOKIE, Offset.cookie);

  let at: number = Offset.options;
  for (const option of packet.options) at = writeOption(bytes, at, option);
  bytes[at] = Option.End;
  return bytes;
}

function writeHardwareAddress(bytes: Buffer, { chaddr, hlen }: DhcpPacket): void {
  if (hlen > MAX_HLEN || Math.ceil(chaddr.length / 3) !== hlen || !HARDWARE_ADDRESS.test(chaddr)) {
    throw new RangeError(`chaddr is "${chaddr}"; expected ${hlen} bytes (at most ${MAX_HLEN}) as aa:bb:cc`);
  }
  for (let index = 0; index < hlen; index++) {
    bytes[Offset.chaddr + index] = (digitAt(chaddr, index * 3) << 4) | digitAt(chaddr, index * 3 + 1);
  }
}

/** The value of a hexadecimal digit, in either case. */
function digitAt(text: string, at: number): number {
  const code = text.charCodeAt(at);
  return code <= 0x39 ? code - 0x30 : (code | 0x20) - 0x57;
}

function writeText(bytes: Buffer, field: 'sname' | 'file', text: string, limit: number): void {
  if (text === '') return;
  const length = Buffer.byteLength(text);
  if (length > limit) throw new RangeError(`${field} "${text}" has ${length} bytes; the field holds ${limit}`);
  if (text.includes('\0')) throw new RangeError(`${field} contains a NUL, which would end it early`);
  bytes.write(text, Offset[field]);
}

function writeOption(bytes: Buffer, start: number, { code, data }: DhcpOption): number {
  if (!Number.isInteger(code) || code <= Option.Pad || code >= Option.End) {
    throw new RangeError(`The option code is ${code}; expected 1 to 254`);
  }
  let at = start;
  let written = 0;
  do {
    const part = data.length <= MAX_OPTION_BYTES ? data : data.subarray(written, written + MAX_OPTION_BYTES);
    bytes[at++] = code;
    bytes[at++] = part.length;
    bytes.set(part, at);
    at += part.length;
    written += part.length;
  } while (written < data.length);
  return at;
}
