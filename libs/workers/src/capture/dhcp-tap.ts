import { networkInterfaces } from 'node:os';
import { VENDOR_CLASS } from '@bootline/bsdp/internal';
import type { PacketService, SocketAddress } from '@bootline/capture';
import { BROADCAST_ADDRESS, cidrContains, NO_ADDRESS } from '@bootline/dhcp';
import { DHCP6_SERVERS_GROUP, Offset } from '@bootline/dhcp/internal';
import { readPxe6Request } from '@bootline/pxe';
import type { BootTracker } from '../dhcp/boot-tracker.ts';
import { glanceAtMac } from '../dhcp/glance.ts';
import type { WorkerContext } from '../runtime/context.ts';
import type { Endpoint } from '../runtime/endpoints.ts';

/** An installer's own DHCP round still belongs to the boot. Next day's renewal does not. */
const FOLLOW_MS = 10 * 60 * 1000;
const APPLE_CLASS = Buffer.from(VENDOR_CLASS);

interface Request {
  bytes: Buffer;
  source: SocketAddress;
  at: number;
  mac: string | undefined;
  logged: boolean;
}

/** Credits the packets of one DHCP socket to their machines' boots. */
export class DhcpTap {
  private readonly service: PacketService;
  private readonly linkLocal: string | undefined;
  private current: Request | undefined;

  constructor(
    private readonly context: WorkerContext,
    private readonly tracker: Pick<BootTracker, 'latest'>,
    private readonly endpoint: Endpoint,
  ) {
    const { kind, link } = endpoint;
    this.service = kind === 'pxe' || kind === 'dhcpv6' ? kind : 'dhcp';
    const own = kind === 'dhcpv6' ? networkInterfaces()[link.name] : undefined;
    this.linkLocal = own?.find(({ address }) => address.startsWith('fe80:'))?.address;
  }

  /** A request is logged once it is handled, or just before its answer: until then its boot may not exist. */
  receive(bytes: Buffer, source: SocketAddress, at: number, handle: () => void): void {
    const mac = this.service === 'dhcpv6' ? macOfDhcp6(bytes, source) : glanceAtMac(bytes);
    this.current = { bytes, source, at, mac, logged: false };
    try {
      handle();
    } finally {
      this.logRequest();
      this.current = undefined;
    }
  }

  /** The request in hand will be received again, and is logged then. */
  skip(): void {
    this.current = undefined;
  }

  sent(bytes: Buffer, to: SocketAddress): void {
    this.logRequest();
    const now = Date.now();
    // Only an IPv4 ACK, which waits for its lease, leaves after its request has been handled.
    this.log(this.current?.mac ?? glanceAtMac(bytes), 'out', bytes, to, now);
  }

  private logRequest(): void {
    if (!this.current || this.current.logged) return;
    this.current.logged = true;
    const { mac, bytes, source, at } = this.current;
    if (mac) this.log(mac, 'in', bytes, source, at);
  }

  private log(mac: string | undefined, direction: 'in' | 'out', bytes: Buffer, peer: SocketAddress, at: number): void {
    const boot = mac === undefined ? undefined : this.tracker.latest(mac);
    // A boot that a flood keeps out of the history must not cost rows of packets either.
    if (!boot || boot.recorded === false || at - boot.lastAt > FOLLOW_MS) return;
    const { address, port } = peer;
    const own = direction === 'in' ? this.destinationOf(bytes, peer) : this.addressFacing(address);
    const server = { address: own, port: this.endpoint.port };
    this.context.packets.add(
      boot.id,
      { service: this.service, direction, client: { address, port }, server },
      bytes,
      at,
    );
  }

  /** Node does not say where a datagram on a wildcard socket was sent, so this is what the protocol prescribes. */
  private destinationOf(bytes: Buffer, { address }: SocketAddress): string {
    const { service, endpoint } = this;
    if (service === 'dhcpv6' && endpoint.port !== this.context.config.ports.pxe) return DHCP6_SERVERS_GROUP;
    if (service !== 'dhcp' || endpoint.address !== NO_ADDRESS) return this.addressFacing(address);
    const relayed = bytes.readUInt32BE(Offset.giaddr) !== 0;
    const renewing = bytes.readUInt32BE(Offset.ciaddr) !== 0 && !bytes.includes(APPLE_CLASS);
    return relayed || renewing ? this.addressFacing(address) : BROADCAST_ADDRESS;
  }

  private addressFacing(peer: string): string {
    const { address, link } = this.endpoint;
    if (this.service === 'dhcpv6')
      return (peer.startsWith('fe80:') ? this.linkLocal : undefined) ?? link.addresses6[0]?.address ?? address;
    if (address !== NO_ADDRESS) return address;
    const facing = link.addresses.length > 1 ? link.addresses.find(({ cidr }) => cidrContains(cidr, peer)) : undefined;
    return (facing ?? link.addresses[0]).address;
  }
}

function macOfDhcp6(bytes: Buffer, { address }: SocketAddress): string | undefined {
  const reading = readPxe6Request(bytes, address);
  return reading.kind === 'boot' ? reading.request.mac : undefined;
}
