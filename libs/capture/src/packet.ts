/** `pxe` is DHCP on the boot server port, 4011. */
export type PacketService = 'dhcp' | 'pxe' | 'dhcpv6' | 'tftp';

export interface SocketAddress {
  address: string;
  port: number;
}

export interface PacketRoute {
  service: PacketService;
  direction: 'in' | 'out';
  client: SocketAddress;
  server: SocketAddress;
  /** The server's port is one that was opened for a single TFTP transfer. */
  transferPort?: true;
}

export interface CapturedPacket {
  route: PacketRoute;
  /** The UDP payload. */
  bytes: Buffer;
  /** Milliseconds since 1970, of the first and the latest copy. */
  at: number;
  lastAt: number;
  count: number;
}

/** A line of the spool. Only a packet's first line has `route` and `bytes`; one that never gets them was left out. */
export interface SpooledPacket extends Pick<CapturedPacket, 'at' | 'lastAt' | 'count'> {
  bootId: string;
  id: string;
  route?: PacketRoute;
  /** Base 64. */
  bytes?: string;
}

export function endsOf({
  direction,
  client,
  server,
}: PacketRoute): [source: SocketAddress, destination: SocketAddress] {
  return direction === 'in' ? [client, server] : [server, client];
}
