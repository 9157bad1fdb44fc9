import { decodeDhcp, requestFrom, type DhcpPacket } from '@bootline/dhcp';
import { readBsdpReply, readBsdpRequest, type BsdpReply, type BsdpRequest } from './index.ts';

export const CLIENT = {
  mac: '00:0a:95:01:02:03',
  xid: 7,
  address: '192.0.2.50',
  architecture: 'i386',
  model: 'iMac18,3',
};
export const SERVER = { address: '192.0.2.1', priority: 0x8000 };
export const LIST = '01 01 01 02 02 01 01';
export const SELECT = '01 01 02 02 02 01 01 03 04 c0 00 02 01 08 04 81 00 00 01';
export const DISCOVER = '02 02 01 01';

export const hex = (text: string): Buffer => Buffer.from(text.replaceAll(' ', ''), 'hex');

/** Option values by code, in hex; undefined removes one of the usual options. */
export type Options = Record<number, string | undefined>;

/** An INFORM, or with option 53 given another message, whose option 43 is the given hex. */
export function macPacket(
  vendor: string | undefined,
  options: Options = {},
  fields: Partial<DhcpPacket> = {},
): DhcpPacket {
  const all: Options = { 53: '08', 60: Buffer.from('AAPLBSDPC/i386/iMac18,3').toString('hex'), 43: vendor, ...options };
  return requestFrom(CLIENT.mac, {
    xid: CLIENT.xid,
    ciaddr: all[53] === '08' ? CLIENT.address : '0.0.0.0',
    options: Object.entries(all).flatMap(([code, data]) =>
      data === undefined ? [] : { code: Number(code), data: hex(data) },
    ),
    ...fields,
  });
}

export function requestIn(packet: DhcpPacket): BsdpRequest {
  const reading = readBsdpRequest(packet);
  if (reading.kind !== 'bsdp') throw new Error(JSON.stringify(reading));
  return reading.request;
}

export const macRequest = (...given: Parameters<typeof macPacket>): BsdpRequest => requestIn(macPacket(...given));

export function packetIn(bytes: Buffer): DhcpPacket {
  const result = decodeDhcp(bytes);
  if (!result.ok) throw new Error(result.message);
  return result.packet;
}

export function replyIn(bytes: Buffer): BsdpReply {
  const result = readBsdpReply(bytes, CLIENT);
  if (!result.ok) throw new Error(result.message);
  return result.reply;
}

export function vendorValues(bytes: Buffer): Buffer[] {
  return packetIn(bytes).options.flatMap(({ code, data }) => (code === 43 ? [data] : []));
}
