import { formatIpv4 } from './ipv4.ts';
import { formatHardwareAddress } from './mac.ts';
import { Option } from './options.ts';
import {
  type DhcpOption,
  type DhcpPacket,
  MAGIC_COOKIE,
  MAX_HLEN,
  MAX_PACKET_BYTES,
  Offset,
  Op,
  OVERLOADABLE_FIELDS,
  PLAN9_COOKIE,
  type Rejection,
} from './packet.ts';

export type DecodeFault = 'truncated' | 'oversized' | 'bad-op' | 'bad-hlen' | 'bad-option' | 'bad-overload';
export type DecodeResult = { ok: true; packet: DhcpPacket } | ({ ok: false } & Rejection<DecodeFault>);

const reject = (reason: DecodeFault, message: string): DecodeResult => ({ ok: false, reason, message });

/** Reads a UDP payload of 236 to 8192 bytes, and never throws. Option values are views of `bytes`, not copies. */
export function decodeDhcp(bytes: Buffer): DecodeResult {
  if (bytes.length < Offset.cookie) {
    return reject('truncated', `The packet has ${bytes.length} bytes; a BOOTP header takes ${Offset.cookie}`);
  }
  if (bytes.length > MAX_PACKET_BYTES) {
    return reject('oversized', `The packet has ${bytes.length} bytes; the limit is ${MAX_PACKET_BYTES}`);
  }
  const op = bytes.readUInt8(Offset.op);
  if (op !== Op.Request && op !== Op.Reply) return reject('bad-op', `The op field is ${op}; expected 1 or 2`);
  const hlen = bytes.readUInt8(Offset.hlen);
  if (hlen > MAX_HLEN) return reject('bad-hlen', `The hlen field is ${hlen}; chaddr holds ${MAX_HLEN} bytes`);

  const packet: DhcpPacket = {
    op,
    htype: bytes.readUInt8(Offset.htype),
    hlen,
    hops: bytes.readUInt8(Offset.hops),
    xid: bytes.readUInt32BE(Offset.xid),
    secs: bytes.readUInt16BE(Offset.secs),
    flags: bytes.readUInt16BE(Offset.flags),
    ciaddr: formatIpv4(bytes.readUInt32BE(Offset.ciaddr)),
    yiaddr: formatIpv4(bytes.readUInt32BE(Offset.yiaddr)),
    siaddr: formatIpv4(bytes.readUInt32BE(Offset.siaddr)),
    giaddr: formatIpv4(bytes.readUInt32BE(Offset.giaddr)),
    chaddr: formatHardwareAddress(bytes, Offset.chaddr, hlen),
    sname: readText(bytes, Offset.sname, Offset.file),
    file: readText(bytes, Offset.file, Offset.cookie),
    options: [],
  };
  const hasOptions = bytes.length >= Offset.options && bytes.readUInt32BE(Offset.cookie) === MAGIC_COOKIE;
  if (hasOptions) return withOptions(packet, bytes);
  if (bytes.toString('latin1', Offset.cookie, Offset.options) === PLAN9_COOKIE) packet.plan9 = true;
  return { ok: true, packet };
}

function withOptions(packet: DhcpPacket, bytes: Buffer): DecodeResult {
  const cutShort = (code: number, area: string): DecodeResult =>
    reject('bad-option', `Option ${code} from ${packet.chaddr} runs past the end of the ${area}`);

  const broken = readOptions(bytes, Offset.options, bytes.length, packet.options);
  if (broken !== undefined) return cutShort(broken, 'packet');

  const overload = packet.options.find(({ code }) => code === Option.Overload)?.data;
  if (!overload) return { ok: true, packet };
  const fields = overload.length === 1 ? overload.readUInt8() : 0;
  if (fields < 1 || fields > 3) {
    return reject('bad-overload', `Option 52 from ${packet.chaddr} is not one byte with the value 1, 2 or 3`);
  }
  for (const { bit, name, start, end } of OVERLOADABLE_FIELDS) {
    if (!(fields & bit)) continue;
    packet[name] = '';
    const broken = readOptions(bytes, start, end, packet.options);
    if (broken !== undefined) return cutShort(broken, `${name} field`);
  }
  // Option 52 describes a layout that the decoded packet no longer has; encoding it again would be a lie.
  packet.options = packet.options.filter(({ code }) => code !== Option.Overload);
  return { ok: true, packet };
}

/** Returns the code of an option that overruns the area. A missing End is tolerated: nothing is lost without it. */
export function readOptions(bytes: Buffer, start: number, end: number, into: DhcpOption[]): number | undefined {
  let at = start;
  while (at < end) {
    const code = bytes[at++] ?? Option.End;
    if (code === Option.End) break;
    if (code === Option.Pad) continue;
    const next = at + 1 + (bytes[at] ?? 0);
    if (next > end) return code;
    into.push({ code, data: bytes.subarray(at + 1, next) });
    at = next;
  }
  return undefined;
}

function readText(bytes: Buffer, start: number, end: number): string {
  let at = start;
  while (at < end && bytes[at] !== 0) at++;
  return at === start ? '' : bytes.toString('utf8', start, at);
}
