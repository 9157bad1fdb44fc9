import type { Socket } from 'node:dgram';
import { BROADCAST_ADDRESS, CLIENT_PORT, decodeDhcp, SERVER_PORT } from '@bootline/dhcp';
import { bindUdp } from '@bootline/os';
import type { Link, Reach } from '../config.ts';
import { ownAddressesOf } from '../own-addresses.ts';
import { networkOfLink, placeOf } from '../place.ts';
import { Rate } from '../runtime/allowance.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { answeringServer, type ServerSighting, SightingFilter } from './other-servers.ts';

/** A server shows itself in every answer, so reading a few of them is enough. */
const MAX_READ_PER_SECOND = 200;

/**
 * Hears the answers that other servers broadcast to clients, which is the only sign of a proxyDHCP server. It never
 * sends. Bound to the broadcast address and shared, it takes no packet and no port from this host's own DHCP client.
 */
export class OfferListener {
  private readonly sockets = new Map<string, { socket: Socket; index: Link['index'] }>();
  private readonly sightings = new SightingFilter();
  private last: Promise<void> = Promise.resolve();
  private closed = false;
  private readonly rate = new Rate(MAX_READ_PER_SECOND);

  constructor(
    private readonly context: Pick<WorkerContext, 'config' | 'snapshot'>,
    private readonly onSighting: (sighting: ServerSighting) => void,
  ) {}

  hears(linkName: string): boolean {
    return this.sockets.has(linkName);
  }

  setLinks(links: Link[], reach?: Reach): Promise<void> {
    Object.assign(this.context.config, { links }, reach);
    return this.adjust();
  }

  adjust(): Promise<void> {
    return (this.last = this.last.then(() => this.openAndClose()));
  }

  close(): Promise<void> {
    this.closed = true;
    return this.adjust();
  }

  private async openAndClose(): Promise<void> {
    const { links, loopbackOnly, ports } = this.context.config;
    const listening = !this.closed && !loopbackOnly && ports.dhcp === SERVER_PORT;
    for (const [name, { socket }] of this.sockets) {
      if (links.some((link) => link.name === name)) continue;
      socket.close();
      this.sockets.delete(name);
    }
    for (const link of links) {
      const wanted =
        listening && !link.away && link.addresses.some((own) => networkOfLink(this.context, own).mode !== 'off');
      const held = this.sockets.get(link.name);
      if (held && (!wanted || held.index !== link.index)) {
        held.socket.close();
        this.sockets.delete(link.name);
      }
      if (wanted && !this.sockets.has(link.name)) await this.open(link);
    }
  }

  private async open(link: Link): Promise<void> {
    const at = { address: BROADCAST_ADDRESS, port: CLIENT_PORT, device: link.name, shared: true };
    // Boots do not depend on it, and the readiness report says when it cannot listen.
    const socket = await bindUdp(at).catch(() => undefined);
    if (!socket) return;
    socket.on('error', () => undefined).on('message', (bytes, { address }) => this.receive(link.name, bytes, address));
    this.sockets.set(link.name, { socket: socket.unref(), index: link.index });
  }

  private receive(linkName: string, bytes: Buffer, sender: string): void {
    const { config } = this.context;
    const link = config.links.find(({ name }) => name === linkName);
    const own = ownAddressesOf(config);
    if (!link || own.includes(sender)) return;
    const at = Date.now();
    if (!this.rate.admits(at)) return;
    const decoded = decodeDhcp(bytes);
    if (!decoded.ok) return;
    const { network, serverId, tftpAddress } = placeOf(this.context, link, sender);
    for (const server of answeringServer(decoded.packet, [
      serverId,
      tftpAddress,
      ...this.context.snapshot.siblingAddresses,
      ...own,
    ]))
      if (this.sightings.admit(network.id, server)) this.onSighting({ networkId: network.id, ...server, at });
  }
}
