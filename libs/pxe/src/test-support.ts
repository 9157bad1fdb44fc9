import { decodeDhcp, requestFrom, type DhcpPacket } from '@bootline/dhcp';
import { readPxeRequest, type PxeRequest } from './request.ts';

export const MAC = '52:54:00:00:00:01';
export const PI_MAC = 'dc:a6:32:00:00:01';
export const UUID = '00112233-4455-6677-8899-aabbccddeeff';
export const UUID_OPTION = '00 33221100 5544 7766 8899 aabbccddeeff';

export const hex = (text: string): Buffer => Buffer.from(text.replaceAll(' ', ''), 'hex');
export const ascii = (text: string): string => Buffer.from(text).toString('hex');

/** Option values by code, in hex; undefined removes one of the usual options. */
export type Options = Record<number, string | undefined>;

/** A BIOS's DISCOVER, unless `options` say otherwise. */
export function pxePacket(options: Options = {}, fields: Partial<DhcpPacket> = {}): DhcpPacket {
  const all: Options = {
    53: '01',
    60: ascii('PXEClient:Arch:00000:UNDI:002001'),
    93: '0000',
    97: UUID_OPTION,
    ...options,
  };
  return requestFrom(MAC, {
    xid: 7,
    options: Object.entries(all).flatMap(([code, data]) =>
      data === undefined ? [] : [{ code: +code, data: hex(data) }],
    ),
    ...fields,
  });
}

export function pxeRequest(
  options?: Options,
  fields?: Partial<DhcpPacket>,
  port: 'dhcp' | 'boot-server' = 'dhcp',
): PxeRequest {
  const request = readPxeRequest(pxePacket(options, fields), port);
  if (!request) throw new Error('The packet was not read as a boot request');
  return request;
}

export function decoded(bytes: Buffer): DhcpPacket {
  const result = decodeDhcp(bytes);
  if (!result.ok) throw new Error(result.message);
  return result.packet;
}
