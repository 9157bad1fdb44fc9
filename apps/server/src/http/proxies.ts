import type { IncomingMessage, Server } from 'node:http';
import { BlockList, isIP, isIPv6 } from 'node:net';

export interface Subnet {
  address: string;
  prefix: number;
}

const clients = new WeakMap<IncomingMessage, string>();

/** Who sent a request or opened a socket: the peer, or whom a trusted proxy names. */
export function clientAddress(request: IncomingMessage): string {
  return clients.get(request) ?? plainAddress(request.socket.remoteAddress ?? '');
}

export class TrustedProxies {
  private readonly subnets = new BlockList();

  constructor(subnets: Subnet[]) {
    for (const { address, prefix } of subnets) this.subnets.addSubnet(address, prefix, familyOf(address));
  }

  includes(address: string): boolean {
    return isIP(address) !== 0 && this.subnets.check(address, familyOf(address));
  }

  /** Read from the right, since each proxy appends its own peer and the client can write whatever comes before. */
  clientBehind(peer: string, forwardedFor: string): string {
    let client = plainAddress(peer);
    for (const hop of forwardedFor.split(',').map(plainAddress).reverse()) {
      if (!this.includes(client) || !isIP(hop)) break;
      client = hop;
    }
    return client;
  }

  /** Nothing further in sees a stranger's `X-Forwarded-*`. Call it once socket.io is attached, as that puts itself first. */
  screen(server: Server): void {
    const screen = (request: IncomingMessage): void => {
      const { headers, socket } = request;
      const peer = socket.remoteAddress ?? '';
      clients.set(request, this.clientBehind(peer, String(headers['x-forwarded-for'] ?? '')));
      if (this.includes(peer)) return;
      for (const name of Object.keys(headers)) {
        if (name.startsWith('x-forwarded-')) Reflect.deleteProperty(headers, name);
      }
    };
    server.prependListener('request', screen).prependListener('upgrade', screen);
  }
}

const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIPv6(address) ? 'ipv6' : 'ipv4');

/** Some proxies add the port, and a dual-stack socket writes IPv4 as IPv6. */
function plainAddress(text: string): string {
  return text
    .trim()
    .replace(/^\[(.*)\](?::\d+)?$/, '$1')
    .replace(/^(?:::ffff:)?(\d+\.\d+\.\d+\.\d+)(?::\d+)?$/i, '$1')
    .replace(/%.*/, '');
}
