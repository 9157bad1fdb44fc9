import { formatIpv4, optionFaults, parseCidr, parseIpv4 } from '@bootline/dhcp';
import { hostsOf, inRange } from '@bootline/dhcp/internal';
import type { PolicyNetwork } from '@bootline/policy';
import type { FieldError } from '../http/problem.ts';

const SHORTEST_PREFIX = 8;
const FIRST_UNICAST = 0x01000000;
const FIRST_MULTICAST = 0xe0000000;
/** With a grant and a loader's name after it, a URL has to fit the 127 bytes of a packet's `file` field. */
const MAX_HTTP_URL_LENGTH = 64;
/** It is written into boot scripts and other servers' settings, so nothing in it may need quoting. */
const HTTP_URL = /^http:\/\/(?:[\w.-]+|\[[\da-fA-F:.]+\])(?::\d{1,5})?(?:\/[\w.~%/-]*)?$/;

export function isUnicast(address: string): boolean {
  const value = parseIpv4(address) ?? 0;
  return value >= FIRST_UNICAST && value < FIRST_MULTICAST;
}

export function overlaps(a: string, b: string): boolean {
  const [one, other] = [parseCidr(a), parseCidr(b)];
  return one !== undefined && other !== undefined && one.first <= other.last && other.first <= one.last;
}

export function cidrFault(cidr: string): string | undefined {
  const range = parseCidr(cidr);
  if (!range) return `"${cidr}" is not a subnet; write it as 192.0.2.0/24`;
  const [base = '', prefix] = cidr.split('/');
  if (Number(prefix) < SHORTEST_PREFIX)
    return `${cidr} is too large; the prefix length must be ${SHORTEST_PREFIX} or more`;
  if (!isUnicast(base)) return `${cidr} holds no address that a machine can have`;
  const first = formatIpv4(range.first);
  return base === first ? undefined : `${base} is not the start of its subnet; write ${first}/${prefix}`;
}

/** Why a network whose subnet is sound cannot be saved. */
export function settingsFaults(network: Omit<PolicyNetwork, 'id'>): FieldError[] {
  const { advertise } = network;
  const faults = {
    pool: poolFault(network),
    router: routerFault(network),
    'advertise.serverId': hostFault(advertise.serverId),
    'advertise.tftpAddress': hostFault(advertise.tftpAddress),
    'advertise.httpUrl': advertise.httpUrl === null ? undefined : httpUrlFault(advertise.httpUrl),
  };
  return [
    ...Object.entries(faults).flatMap(([field, message]) => (message ? [{ field, message }] : [])),
    ...optionFaults(network),
  ];
}

function poolFault({ cidr, mode, pool }: Pick<PolicyNetwork, 'cidr' | 'mode' | 'pool'>): string | undefined {
  if (!pool) return mode === 'pool' ? 'is required in mode pool; give its first and last address' : undefined;
  const subnet = parseCidr(cidr);
  const outside = [pool.first, pool.last].find((address) => !subnet || !inRange(subnet, address));
  if (outside || !subnet) return `${outside} is outside the subnet ${cidr}`;
  const [first = 0, last = 0] = [pool.first, pool.last].map(parseIpv4);
  if (first > last) return `the first address, ${pool.first}, comes after the last, ${pool.last}`;
  const hosts = hostsOf(subnet);
  return last < hosts.first || first > hosts.last ? 'holds only the network or broadcast address' : undefined;
}

function routerFault({ cidr, router }: Pick<PolicyNetwork, 'cidr' | 'router'>): string | undefined {
  const subnet = parseCidr(cidr);
  if (router === null || !subnet) return undefined;
  if (!inRange(subnet, router)) return `${router} is outside the subnet ${cidr}, so clients could not reach it`;
  return inRange(hostsOf(subnet), router) ? undefined : `${router} is the network or broadcast address of ${cidr}`;
}

function hostFault(address: string | null): string | undefined {
  return address === null || isUnicast(address) ? undefined : `${address} is not an address that a server can have`;
}

function httpUrlFault(url: string): string | undefined {
  if (!url.startsWith('http://')) return 'must begin with http://, because boot firmware trusts no certificate of ours';
  if (url.length > MAX_HTTP_URL_LENGTH)
    return `has ${url.length} characters; with more than ${MAX_HTTP_URL_LENGTH}, a boot file's URL is too long for a DHCP packet`;
  if (HTTP_URL.test(url) && URL.canParse(url)) return undefined;
  return 'must be a host with an optional port and path, such as http://boot.example.org:8080/pxe';
}
