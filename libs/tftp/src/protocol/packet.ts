import type { TftpError } from './errors.ts';
import { readableText } from './text.ts';

/** Option names are lower case; values are as sent. */
export type Options = ReadonlyMap<string, string>;

export interface RequestPacket {
  type: 'read' | 'write';
  /** Bytes, because firmware does not promise any encoding. */
  file: Buffer;
  mode: string;
  options: Options;
}

export type Packet =
  | RequestPacket
  | { type: 'data'; block: number; data: Buffer }
  | { type: 'ack'; block: number }
  | { type: 'error'; code: number; message: string }
  | { type: 'oack'; options: Options };

export interface Malformed {
  type: 'malformed';
  reason: 'truncated' | 'nonsense' | 'oversized';
  message: string;
}

const Opcode = { read: 1, write: 2, data: 3, ack: 4, error: 5, oack: 6 } as const;

/** The opcode and the block number or error code. */
export const HEADER_BYTES = 4;
/** RFC 2347 says 512. Twice that costs nothing and lets a deep path through. */
export const MAX_REQUEST_BYTES = 1024;
/** Keeps an ERROR inside the 516-byte buffer of a client that negotiated nothing. */
const MAX_MESSAGE_BYTES = 500;

/** Never throws. The buffers in the result are views of `bytes`. */
export function decodePacket(bytes: Buffer): Packet | Malformed {
  if (bytes.length < 2) return malformed('truncated', `A packet of ${bytes.length} bytes has no opcode`);
  const opcode = bytes.readUInt16BE(0);
  if (opcode === Opcode.read) return decodeRequest('read', bytes);
  if (opcode === Opcode.write) return decodeRequest('write', bytes);
  if (opcode === Opcode.oack) return { type: 'oack', options: pairUp(terminatedFields(bytes, 2)) };
  if (opcode !== Opcode.data && opcode !== Opcode.ack && opcode !== Opcode.error) {
    return malformed('nonsense', `Opcode ${opcode} is not TFTP; expected 1 to 6`);
  }
  if (bytes.length < HEADER_BYTES) {
    return malformed('truncated', `A packet with opcode ${opcode} has ${bytes.length} bytes; expected at least 4`);
  }
  const number = bytes.readUInt16BE(2);
  if (opcode === Opcode.ack) return { type: 'ack', block: number };
  const body = bytes.subarray(HEADER_BYTES);
  if (opcode === Opcode.data) return { type: 'data', block: number, data: body };
  // A peer that forgets the final NUL still means to stop.
  const end = body.indexOf(0);
  const message = body.subarray(0, Math.min(end < 0 ? body.length : end, MAX_MESSAGE_BYTES));
  return { type: 'error', code: number, message: readableText(message) };
}

export function encodePacket(packet: Packet): Buffer {
  switch (packet.type) {
    case 'read':
    case 'write':
      return withFields(Opcode[packet.type], [packet.file, packet.mode, ...[...packet.options].flat()]);
    case 'oack':
      return withFields(Opcode.oack, [...packet.options].flat());
    case 'data':
      return Buffer.concat([header(Opcode.data, packet.block), packet.data]);
    case 'ack':
      return header(Opcode.ack, packet.block);
    case 'error': {
      const message = Buffer.from(packet.message.replaceAll('\0', ' ')).subarray(0, MAX_MESSAGE_BYTES);
      return Buffer.concat([header(Opcode.error, packet.code & 0xffff), message, Buffer.of(0)]);
    }
  }
}

export function encodeError({ code, message }: Pick<TftpError, 'code' | 'message'>): Buffer {
  return encodePacket({ type: 'error', code, message });
}

export const isData = (bytes: Buffer): boolean => bytes[0] === 0 && bytes[1] === Opcode.data;

/** An ACK's four bytes, read as one big-endian number. */
export const ackWord = (block: number): number => (Opcode.ack << 16) | block;

/** For laying many DATA packets out in one buffer. */
export function writeDataHeader(target: Buffer, offset: number, block: number): void {
  target.writeUInt16BE(Opcode.data, offset);
  target.writeUInt16BE(block, offset + 2);
}

function decodeRequest(type: RequestPacket['type'], bytes: Buffer): RequestPacket | Malformed {
  if (bytes.length > MAX_REQUEST_BYTES) {
    return malformed('oversized', `A request has ${bytes.length} bytes; the limit is ${MAX_REQUEST_BYTES}`);
  }
  const [file, mode, ...options] = terminatedFields(bytes, 2);
  if (!file || !mode) return malformed('truncated', `A request ends inside its ${file ? 'mode' : 'file name'}`);
  if (file.length === 0) return malformed('nonsense', 'A request names no file');
  return { type, file, mode: readableText(mode).toLowerCase(), options: pairUp(options) };
}

function terminatedFields(bytes: Buffer, start: number): Buffer[] {
  const fields: Buffer[] = [];
  for (let end = bytes.indexOf(0, start); end >= 0; end = bytes.indexOf(0, start)) {
    fields.push(bytes.subarray(start, end));
    start = end + 1;
  }
  return fields;
}

/** An empty name or a missing value ends the list: what follows is padding, not a reason to fail a boot. */
function pairUp(fields: Buffer[]): Options {
  const options = new Map<string, string>();
  for (let index = 0; ; index += 2) {
    const name = fields[index];
    const value = fields[index + 1];
    if (!name?.length || !value) return options;
    const key = readableText(name).toLowerCase();
    if (!options.has(key)) options.set(key, readableText(value));
  }
}

function header(opcode: number, number: number): Buffer {
  const bytes = Buffer.allocUnsafe(HEADER_BYTES);
  bytes.writeUInt16BE(opcode, 0);
  bytes.writeUInt16BE(number, 2);
  return bytes;
}

function withFields(opcode: number, fields: (Buffer | string)[]): Buffer {
  const parts = fields.flatMap((field) => [typeof field === 'string' ? Buffer.from(field) : field, Buffer.of(0)]);
  return Buffer.concat([Buffer.of(0, opcode), ...parts]);
}

function malformed(reason: Malformed['reason'], message: string): Malformed {
  return { type: 'malformed', reason, message };
}
