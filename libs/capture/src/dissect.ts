import { dissectDhcp } from './dissect-dhcp.ts';
import { dissectDhcp6 } from './dissect-dhcp6.ts';
import { dissectTftp } from './dissect-tftp.ts';
import type { PacketService } from './packet.ts';
import type { Dissection } from './values.ts';

/** A UDP payload as a line and named fields. Never throws, and no text in the result holds a control character. */
export function dissect(service: PacketService, bytes: Buffer): Dissection {
  if (service === 'tftp') return dissectTftp(bytes);
  return service === 'dhcpv6' ? dissectDhcp6(bytes) : dissectDhcp(service, bytes);
}
