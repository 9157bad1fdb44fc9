// Plan 9 and Inferno put text in BOOTP's vendor field: `p9  MASK FILE-SERVER AUTH-SERVER GATEWAY`.
import { encodeDhcp } from '../encode.ts';
import { NO_ADDRESS } from '../ipv4.ts';
import { type DhcpPacket, Offset, PLAN9_COOKIE } from '../packet.ts';

export interface Plan9Servers {
  fs: string | null;
  auth: string | null;
}

/** The client takes a reply only if it has all four fields, so one that is not known is 0.0.0.0. */
export function encodePlan9Reply(packet: DhcpPacket, addresses: (string | null | undefined)[]): Buffer {
  const vendor = Buffer.from(`${PLAN9_COOKIE}${addresses.map((address) => address ?? NO_ADDRESS).join(' ')}\0`);
  const plain = encodeDhcp({ ...packet, options: [] });
  // Four long addresses overrun BOOTP's 64 bytes. The reply then grows, rather than lose the end of the gateway.
  const bytes = Buffer.alloc(Math.max(plain.length, Offset.cookie + vendor.length));
  plain.copy(bytes, 0, 0, Offset.cookie);
  vendor.copy(bytes, Offset.cookie);
  return bytes;
}
