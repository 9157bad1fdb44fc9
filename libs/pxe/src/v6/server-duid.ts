// Our DUID is a version 8 UUID (RFC 9562) in three parts: a mark that every Bootline shares, a hash of the node, and
// room for a client's MAC. A client repeats the DUID in later messages, which tells us two things without any state:
//
// - EDK2's RELEASE says nothing of network booting. The mark shows that it is for us all the same.
// - After a proxy offer, EDK2 asks port 4011 from the address that the site's server gave it, and identifies itself
//   by UUID alone. The DUID of that offer is the only place where its MAC can come from.
import { createHash } from 'node:crypto';
import { parseMac } from '@bootline/dhcp';
import { duidOfUuid, uuidInDuid } from '@bootline/dhcp/internal';
import { macBytes } from './addresses.ts';

const MARK = Buffer.from('btln');
const MAC_BYTES = 6;
const NODE_HASH_BYTES = 6;

/** The same for a node on every start and every interface. */
export function serverDuid(nodeId: string): Buffer {
  const hash = createHash('sha256').update(nodeId).digest().subarray(0, NODE_HASH_BYTES);
  const uuid = Buffer.concat([MARK, hash, Buffer.alloc(MAC_BYTES)]);
  uuid.writeUInt8(0x80 | (uuid.readUInt8(6) & 0x0f), 6); // The version.
  uuid.writeUInt8(0x80 | (uuid.readUInt8(8) & 0x3f), 8); // The variant.
  return duidOfUuid(uuid);
}

export function isBootlineDuid(duid: Buffer): boolean {
  return uuidInDuid(duid)?.subarray(0, MARK.length).equals(MARK) ?? false;
}

export function duidCarryingMac(duid: Buffer, mac: string): Buffer {
  const hardware = macBytes(mac);
  return hardware && isBootlineDuid(duid) ? Buffer.concat([duid.subarray(0, -MAC_BYTES), hardware]) : duid;
}

export function macCarriedBy(duid: Buffer): string | undefined {
  const hardware = duid.subarray(-MAC_BYTES);
  return isBootlineDuid(duid) && hardware.some(Boolean) ? parseMac(hardware.toString('hex')) : undefined;
}
