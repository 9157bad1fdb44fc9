import { parseMac } from '@bootline/dhcp';
import { formatIpv6, parseIpv6 } from '@bootline/dhcp/internal';

const PREFIX_BYTES = 8;
/** Modified EUI-64 (RFC 4291 appendix A) puts these two bytes in the middle of the MAC, and inverts one bit. */
const EUI64_FILLER = 0xfffe;
const UNIVERSAL_BIT = 0x02;

/**
 * A machine's address within the /64 that holds `prefixAddress`. Distinct MACs get distinct addresses, so no lease
 * has to be stored. It is the address that SLAAC would give: iPXE takes both kinds and may fetch from either, and
 * files are granted to one address only.
 */
export function addressFromMac(prefixAddress: string, prefixLength: number, mac: string): string | undefined {
  const prefix = parseIpv6(prefixAddress);
  const hardware = macBytes(mac);
  if (!prefix || !hardware || !(prefixLength >= 0 && prefixLength <= PREFIX_BYTES * 8)) return undefined;
  const identifier = Buffer.concat([hardware.subarray(0, 3), Buffer.alloc(2), hardware.subarray(3)]);
  identifier.writeUInt8(hardware.readUInt8(0) ^ UNIVERSAL_BIT, 0);
  identifier.writeUInt16BE(EUI64_FILLER, 3);
  return formatIpv6(Buffer.concat([prefix.subarray(0, PREFIX_BYTES), identifier]));
}

/** The MAC that an address was made from, if it was made from one. */
export function macInAddress(address: string): string | undefined {
  const identifier = parseIpv6(address)?.subarray(PREFIX_BYTES);
  if (identifier?.readUInt16BE(3) !== EUI64_FILLER) return undefined;
  const first = Buffer.of(identifier.readUInt8(0) ^ UNIVERSAL_BIT);
  return parseMac(Buffer.concat([first, identifier.subarray(1, 3), identifier.subarray(5)]).toString('hex'));
}

export function macBytes(mac: string): Buffer | undefined {
  const canonical = parseMac(mac);
  return canonical === undefined ? undefined : Buffer.from(canonical.replaceAll(':', ''), 'hex');
}
