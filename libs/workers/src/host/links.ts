import { networkInterfaces } from 'node:os';
import { networkOf } from '@bootline/dhcp/internal';
import { deviceIndex } from '@bootline/os';
import { type Link, LOOPBACK_SUBNET } from '../config.ts';

export const LOOPBACK: Link = {
  name: 'loopback',
  addresses: [{ address: '127.0.0.1', cidr: LOOPBACK_SUBNET }],
  addresses6: [],
};

/** The interfaces that are up and have an IPv4 address. */
export function availableLinks(): Link[] {
  return Object.entries(networkInterfaces()).flatMap(([name, infos = []]): Link[] => {
    const [first, ...rest] = infos
      .filter(({ family }) => family === 'IPv4')
      .map(({ address, cidr }) => ({ address, cidr: networkOf(address, Number(cidr?.split('/')[1] ?? 32)) }));
    const addresses6 = infos
      .filter(({ family, scopeid, internal }) => family === 'IPv6' && !scopeid && !internal)
      .map(({ address, cidr }) => ({ address, prefixLength: Number(cidr?.split('/')[1] ?? 128) }));
    return first ? [{ name, addresses: [first, ...rest], addresses6, index: deviceIndex(name) }] : [];
  });
}
