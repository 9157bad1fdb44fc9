import { type DhcpPacket, formatIpv4, MessageType, messageTypeOf, Option, optionData } from '@bootline/dhcp';

export const MAX_OTHER_SERVERS = 16;
const REPORT_EVERY_MS = 60_000;

export interface ServerSighting {
  networkId: string;
  address: string;
  at: number;
}

/** The server that a client's REQUEST has chosen. */
export function chosenServer(packet: DhcpPacket): string | undefined {
  if (messageTypeOf(packet) !== MessageType.Request) return undefined;
  const option = optionData(packet, Option.ServerIdentifier);
  const address = option?.length === 4 ? option.readUInt32BE() : 0;
  return address ? formatIpv4(address) : undefined;
}

/** Lets through one sighting a minute for each server, and a bounded number of servers for each network. */
export class SightingFilter {
  private readonly reported = new Map<string, Set<string>>();
  private since = -Infinity;

  admit(networkId: string, address: string): boolean {
    const now = performance.now();
    if (now - this.since >= REPORT_EVERY_MS) {
      this.reported.clear();
      this.since = now;
    }
    const servers = this.reported.get(networkId) ?? new Set();
    if (servers.has(address) || servers.size >= MAX_OTHER_SERVERS) return false;
    this.reported.set(networkId, servers.add(address));
    return true;
  }
}
