import { BROADCAST_ADDRESS, CLIENT_PORT, NO_ADDRESS, SERVER_PORT } from '@bootline/dhcp';
import type { BsdpRequest } from './request.ts';

export interface Destination {
  address: string;
  port: number;
}

/** Where the reply goes. The request's IP source and UDP source port play no part. */
export function replyDestination({ type, packet, replyPort }: BsdpRequest): Destination {
  // An ACK bypasses the relay, which would deliver it to port 68 whatever port the Mac is listening on.
  if (type === 'list' || type === 'select') {
    return { address: packet.ciaddr, port: replyPort ?? CLIENT_PORT };
  }
  if (packet.giaddr !== NO_ADDRESS) return { address: packet.giaddr, port: SERVER_PORT };
  // Without the broadcast flag Apple's server sends a raw frame to chaddr, which a UDP socket cannot do.
  return { address: BROADCAST_ADDRESS, port: CLIENT_PORT };
}
