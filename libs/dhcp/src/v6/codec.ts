import type { DhcpOption, Rejection } from '../packet.ts';
import { MAX_DHCP6_BYTES, MAX_DHCP6_OPTIONS, MessageType6, type Dhcp6Packet } from './packet.ts';

export type Decode6Fault = 'truncated' | 'oversized' | 'relayed' | 'bad-option';
export type Decode6Result = { ok: true; packet: Dhcp6Packet } | ({ ok: false } & Rejection<Decode6Fault>);

const HEADER_BYTES = 4;
const OPTION_HEADER_BYTES = 4;

const reject = (reason: Decode6Fault, message: string): Decode6Result => ({ ok: false, reason, message });

/** Reads a UDP payload of 4 to 8192 bytes and up to 128 options, and never throws. Values are views of `bytes`. */
export function decodeDhcp6(bytes: Buffer): Decode6Result {
  if (bytes.length < HEADER_BYTES) {
    return reject('truncated', `The message has ${bytes.length} bytes; a DHCPv6 header takes ${HEADER_BYTES}`);
  }
  if (bytes.length > MAX_DHCP6_BYTES) {
    return reject('oversized', `The message has ${bytes.length} bytes; the limit is ${MAX_DHCP6_BYTES}`);
  }
  const type = bytes.readUInt8(0);
  if (type === MessageType6.RelayForward || type === MessageType6.RelayReply) {
    return reject('relayed', "Relayed DHCPv6 is not supported; the server needs an interface on the client's link");
  }
  const options = decodeOptions6(bytes.subarray(HEADER_BYTES));
  if (typeof options === 'string') return reject('bad-option', options);
  return { ok: true, packet: { type, xid: bytes.readUIntBE(1, 3), options } };
}

/** The options of a message or of another option, or else what is wrong with them. */
export function decodeOptions6(bytes: Buffer): DhcpOption[] | string {
  const options: DhcpOption[] = [];
  for (let at = 0; at < bytes.length;) {
    if (options.length === MAX_DHCP6_OPTIONS) return `There are more than ${MAX_DHCP6_OPTIONS} options`;
    const start = at + OPTION_HEADER_BYTES;
    if (start > bytes.length) return "The message ends inside an option's header";
    const code = bytes.readUInt16BE(at);
    at = start + bytes.readUInt16BE(at + 2);
    if (at > bytes.length) return `Option ${code} runs past the end of the message`;
    options.push({ code, data: bytes.subarray(start, at) });
  }
  return options;
}

/** Throws a RangeError for a value that does not fit its field. */
export function encodeDhcp6({ type, xid, options }: Dhcp6Packet): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  header.writeUInt8(type, 0);
  header.writeUIntBE(xid, 1, 3);
  return Buffer.concat([header, encodeOptions6(options)]);
}

export function encodeOptions6(options: DhcpOption[]): Buffer {
  return Buffer.concat(options.flatMap(({ code, data }) => [uint16(code), uint16(data.length), data]));
}

export function uint16(value: number): Buffer {
  const bytes = Buffer.alloc(2);
  bytes.writeUInt16BE(value);
  return bytes;
}
