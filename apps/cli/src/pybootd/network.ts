import { getServers } from 'node:dns';
import { isIPv4 } from 'node:net';
import { cidrContains, formatIpv4, parseCidr, parseIpv4 } from '@bootline/dhcp';
import { hostsOf, inRange, isDomainName, maskOfRange, networkOf } from '@bootline/dhcp/internal';
import type { Settings } from '@bootline/server';
import type { PybootdConfig } from '@bootline/workers';
import type { ServeFlags } from '../serve/flags.ts';
import type { Situation } from './situation.ts';

const DEFAULT_POOL_COUNT = 10;
const LEASE_SECONDS = { usual: 86_400, least: 10, most: 31_536_000 };
const NETWORK_KEYS = ['pool_count', 'netmask', 'gateway', 'set_gateway', 'dns', 'domain', 'lease_time'];

export interface NetworkPart {
  flags: Pick<ServeFlags, 'mode' | 'pool'>;
  network?: NonNullable<Settings['takeover']>['network'];
  mask?: PybootdConfig['mask'];
}

/** As in pybootd, `pool_start` picks the network, among those of the named interfaces. */
export function networkPart(situation: Situation): NetworkPart {
  const { settings, flags, report, links } = situation;
  const { poolStart, poolCount = DEFAULT_POOL_COUNT, gateway, setGateway, domain = null } = settings.bootpd;
  const addresses = links.flatMap((link) => link.addresses);
  const own = addresses.find(({ cidr }) => poolStart && cidrContains(cidr, poolStart));
  const subnet = own && parseCidr(own.cidr);
  if (!poolStart || !own || !subnet) {
    const served = addresses.map(({ cidr }) => cidr).join(', ');
    const why = poolStart ? `${poolStart} is in no served subnet (${served})` : 'there is no pool_start in [bootpd]';
    if (poolStart && flags.interface.length > 0)
      report.error('bootpd.pool_start', `${why}. Name the --interface that is on that network.`);
    else report.note('bootpd.pool_start', `No addresses are handed out: ${why}.`);
    for (const key of NETWORK_KEYS) report.notUsed(`bootpd.${key}`, 'no addresses are handed out');
    return { flags: {} };
  }

  const hosts = hostsOf(subnet);
  const wantedLast = (parseIpv4(poolStart) ?? 0) + poolCount - 1;
  const last = formatIpv4(Math.min(wantedLast, hosts.last));
  if (poolCount > 0 && !inRange(hosts, poolStart))
    report.error('bootpd.pool_start', `${poolStart} is no address that a machine in ${own.cidr} can have.`);
  if (wantedLast > hosts.last) report.note('bootpd.pool_count', `The pool ends with its subnet, at ${last}.`);
  if (flags.pool) report.notUsed('bootpd.pool_count', '--pool replaces the pool');
  const pool = flags.pool ?? (poolCount > 0 ? { first: poolStart, last } : undefined);
  if (gateway && !inRange(hosts, gateway))
    report.error('bootpd.gateway', `${gateway} is no host of ${own.cidr}, so machines could not reach it.`);
  if (setGateway === false) report.notUsed('bootpd.gateway', 'set_gateway is off');
  if (domain && !isDomainName(domain)) report.error('bootpd.domain', 'This is not a domain name, such as example.org.');
  return {
    flags: { mode: flags.mode ?? (pool ? 'pool' : 'reserved'), pool },
    network: {
      ...{ cidr: own.cidr, domain, pool },
      router: setGateway === false ? null : (gateway ?? own.address),
      dns: dnsOf(situation, own.address),
      leaseSeconds: leaseSecondsOf(situation),
    },
    mask: maskOf(situation, own),
  };
}

function dnsOf({ settings }: Situation, ownAddress: string): string[] {
  const { dns = [] } = settings.bootpd;
  if (dns[0] !== 'auto') return dns;
  // A local stub resolver is of no use to another machine.
  const servers = getServers().filter((server) => isIPv4(server) && !server.startsWith('127.'));
  return servers.length > 0 ? servers : [ownAddress];
}

function leaseSecondsOf({ settings, report }: Situation): number {
  const { leaseSeconds = LEASE_SECONDS.usual } = settings.bootpd;
  const seconds = Math.min(Math.max(leaseSeconds, LEASE_SECONDS.least), LEASE_SECONDS.most);
  if (seconds !== leaseSeconds)
    report.note('bootpd.lease_time', `The lease time becomes ${seconds} s: Bootline allows 10 s to a year.`);
  return seconds;
}

function maskOf({ settings, report }: Situation, own: { address: string; cidr: string }): NetworkPart['mask'] {
  const { netmask, poolStart = own.address } = settings.bootpd;
  if (!netmask) return undefined;
  const told = Array.from({ length: 32 }, (_, bits) => networkOf(poolStart, bits + 1)).find((cidr) => {
    const range = parseCidr(cidr);
    return range && maskOfRange(range) === netmask;
  });
  if (!told) report.error('bootpd.netmask', 'This is not a netmask. Write it as 255.255.255.0.');
  return told && told !== own.cidr ? { cidr: own.cidr, told } : undefined;
}
