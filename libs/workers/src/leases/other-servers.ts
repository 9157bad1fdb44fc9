import { readBsdpRequest } from '@bootline/bsdp';
import {
  cidrContains,
  type DhcpPacket,
  MessageType,
  messageTypeOf,
  NO_ADDRESS,
  Op,
  Option,
  optionAddress,
  optionData,
} from '@bootline/dhcp';

export const MAX_OTHER_SERVERS = 16;
const REPORT_EVERY_MS = 60_000;

/** `boot-file` is a DHCP server whose leases name something to boot. `relay` is a relay that is in no network. */
export type ServerKind = 'dhcp' | 'boot-file' | 'proxy-dhcp' | 'bsdp' | 'relay';

export interface HeardServer {
  kind: ServerKind;
  address: string;
}

export interface ServerSighting extends HeardServer {
  networkId: string;
  at: number;
}

/** The server that a client's REQUEST or a Mac's SELECT has chosen. */
export function chosenServer(packet: DhcpPacket): HeardServer | undefined {
  const type = messageTypeOf(packet);
  if (type === MessageType.Inform) {
    const reading = readBsdpRequest(packet);
    const address = reading.kind === 'bsdp' && reading.request.serverId;
    return address ? { kind: 'bsdp', address } : undefined;
  }
  const address = type === MessageType.Request && optionAddress(packet, Option.ServerIdentifier);
  return address ? { kind: 'dhcp', address } : undefined;
}

/** A relay outside `cidr`, the network that its request fell back on. What happens behind it says nothing of that network. */
export function unknownRelay({ giaddr }: DhcpPacket, cidr: string): HeardServer | undefined {
  return giaddr === NO_ADDRESS || cidrContains(cidr, giaddr) ? undefined : { kind: 'relay', address: giaddr };
}

/** What an OFFER or an ACK shows its sender to be. Sending machines to one of `ours` makes it no rival boot server. */
export function answeringServer(packet: DhcpPacket, ours: string[]): HeardServer[] {
  const type = messageTypeOf(packet);
  const address = optionAddress(packet, Option.ServerIdentifier);
  if (packet.op !== Op.Reply || (type !== MessageType.Offer && type !== MessageType.Ack)) return [];
  if (!address || ours.includes(address)) return [];
  const vendorClass = optionData(packet, Option.VendorClass)?.toString('latin1') ?? '';
  const leases = packet.yiaddr !== NO_ADDRESS;
  const file = packet.file || optionData(packet, Option.BootFileName)?.toString('latin1').replaceAll('\0', '');
  const sendsHere =
    ours.includes(packet.siaddr) || ours.some((own) => file?.includes(`//${own}/`) || file?.includes(`//${own}:`));
  const kinds: ServerKind[] = leases ? ['dhcp'] : [];
  if (vendorClass.startsWith('AAPLBSDPC')) kinds.push('bsdp');
  else if (!sendsHere && leases && file) kinds.push('boot-file');
  else if (!sendsHere && !leases && /^(PXE|HTTP)Client/.test(vendorClass)) kinds.push('proxy-dhcp');
  return kinds.map((kind) => ({ kind, address }));
}

/** Lets through one sighting a minute for each server, and a bounded number of servers for each network and kind. */
export class SightingFilter {
  private readonly reported = new Map<string, Set<string>>();
  private since = -Infinity;

  admit(networkId: string, { kind, address }: HeardServer): boolean {
    const now = performance.now();
    if (now - this.since >= REPORT_EVERY_MS) {
      this.reported.clear();
      this.since = now;
    }
    const key = `${networkId} ${kind}`;
    const servers = this.reported.get(key) ?? new Set();
    if (servers.has(address) || servers.size >= MAX_OTHER_SERVERS) return false;
    this.reported.set(key, servers.add(address));
    return true;
  }
}
