import { parseIpv4 } from '@bootline/dhcp';
import { parseIpv6 } from '@bootline/dhcp/internal';
import type { SocketAddress } from './packet.ts';

const UDP = 17;
const UDP_HEADER_BYTES = 8;
const HOP_LIMIT = 64;

/** A socket shows only the payload, so the IP and UDP headers are made afresh around it. */
export function datagram(source: SocketAddress, destination: SocketAddress, payload: Buffer): Buffer {
  const isV6 = source.address.includes(':');
  const ends = Buffer.concat([source, destination].map(({ address }) => addressBytes(address, isV6)));
  const length = UDP_HEADER_BYTES + payload.length;
  const udp = Buffer.concat([words(source.port, destination.port, length, 0), payload]);
  // Zero would mean that there is no checksum.
  udp.writeUInt16BE(checksum(Buffer.concat([ends, words(UDP, length), udp])) || 0xffff, 6);
  if (isV6) return Buffer.concat([words(0x6000, 0, length, (UDP << 8) | HOP_LIMIT), ends, udp]);

  const header = Buffer.concat([words(0x4500, 20 + length, 0, 0, (HOP_LIMIT << 8) | UDP, 0), ends]);
  header.writeUInt16BE(checksum(header), 10);
  return Buffer.concat([header, udp]);
}

function addressBytes(address: string, isV6: boolean): Buffer {
  if (isV6) return parseIpv6(address) ?? Buffer.alloc(16);
  const value = parseIpv4(address) ?? 0;
  return words(value >>> 16, value & 0xffff);
}

function words(...values: number[]): Buffer {
  return Buffer.from(values.flatMap((value) => [value >>> 8, value & 0xff]));
}

/** RFC 1071. */
function checksum(bytes: Buffer): number {
  let sum = 0;
  for (const [at, byte] of bytes.entries()) sum += at % 2 === 0 ? byte << 8 : byte;
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  return ~sum & 0xffff;
}
