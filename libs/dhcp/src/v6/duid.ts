import { formatHardwareAddress } from '../mac.ts';
import { ETHERNET } from '../packet.ts';
import { uint16 } from './codec.ts';

const DuidType = { LinkLayerAndTime: 1, LinkLayer: 3, Uuid: 4 } as const;
const TYPE_BYTES = 2;
const UUID_BYTES = 16;

/** A type, then 1 to 128 bytes (RFC 8415 section 11.1). */
export function isDuid(data: Buffer): boolean {
  return data.length > TYPE_BYTES && data.length <= TYPE_BYTES + 128;
}

/** The Ethernet address in a DUID-LLT or DUID-LL. It may be that of another of the machine's interfaces. */
export function macInDuid(duid: Buffer): string | undefined {
  if (duid.length < 4 || duid.readUInt16BE(2) !== ETHERNET.htype) return undefined;
  const type = duid.readUInt16BE(0);
  const start = type === DuidType.LinkLayer ? 4 : type === DuidType.LinkLayerAndTime ? 8 : undefined;
  if (start === undefined || duid.length !== start + ETHERNET.hlen) return undefined;
  return formatHardwareAddress(duid, start, ETHERNET.hlen);
}

/** The 16 bytes of a DUID-UUID (RFC 6355), as sent. */
export function uuidInDuid(duid: Buffer): Buffer | undefined {
  const isUuid = duid.length === TYPE_BYTES + UUID_BYTES && duid.readUInt16BE(0) === DuidType.Uuid;
  return isUuid ? duid.subarray(TYPE_BYTES) : undefined;
}

export function duidOfUuid(uuid: Buffer): Buffer {
  return Buffer.concat([uint16(DuidType.Uuid), uuid]);
}
