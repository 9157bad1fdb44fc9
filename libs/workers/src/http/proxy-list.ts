import { BlockList, isIP, isIPv6 } from 'node:net';

export interface Subnet {
  address: string;
  prefix: number;
}

/** The reverse proxies whose `X-Forwarded-For` is believed. */
export class ProxyList {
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
}

const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIPv6(address) ? 'ipv6' : 'ipv4');

/** Some proxies add the port, and a dual-stack socket writes IPv4 as IPv6. */
export function plainAddress(text: string): string {
  return text
    .trim()
    .replace(/^\[(.*)\](?::\d+)?$/, '$1')
    .replace(/^(?:::ffff:)?(\d+\.\d+\.\d+\.\d+)(?::\d+)?$/i, '$1')
    .replace(/%.*/, '');
}
