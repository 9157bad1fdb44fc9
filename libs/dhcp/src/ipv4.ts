export const NO_ADDRESS = '0.0.0.0';
export const BROADCAST_ADDRESS = '255.255.255.255';

const DOT = 0x2e;
const ZERO = 0x30;

/** A dotted quad as an unsigned number. A leading zero is refused, because other programs read it as octal. */
export function parseIpv4(text: string): number | undefined {
  let address = 0;
  let octet = 0;
  let digits = 0;
  let dots = 0;
  for (let at = 0; at < text.length; at++) {
    const character = text.charCodeAt(at);
    if (character === DOT) {
      if (digits === 0) return undefined;
      address = address * 256 + octet;
      octet = digits = 0;
      dots++;
      continue;
    }
    const digit = character - ZERO;
    if (digit < 0 || digit > 9 || (digits > 0 && octet === 0)) return undefined;
    octet = octet * 10 + digit;
    digits++;
    if (octet > 255) return undefined;
  }
  return dots === 3 && digits > 0 ? address * 256 + octet : undefined;
}

export function requireIpv4(text: string, field: string): number {
  const address = parseIpv4(text);
  if (address === undefined) throw new RangeError(`${field} is "${text}"; expected an IPv4 address`);
  return address;
}

export function formatIpv4(address: number): string {
  if (address === 0) return NO_ADDRESS;
  return `${address >>> 24}.${(address >>> 16) & 0xff}.${(address >>> 8) & 0xff}.${address & 0xff}`;
}

// JavaScript shifts modulo 32, so a prefix of 0 cannot be made by shifting.
const maskOf = (prefixLength: number): number => (prefixLength === 0 ? 0 : -1 << (32 - prefixLength));

interface Prefix {
  base: number;
  mask: number;
}

/** Every packet is held against the same few subnets. */
const prefixes = new Map<string, Prefix | null>();
const MAX_REMEMBERED_PREFIXES = 8192;

function prefixOf(cidr: string): Prefix | null {
  let prefix = prefixes.get(cidr);
  if (prefix !== undefined) return prefix;
  const [, text = '', length = '32'] = /^([\d.]+)(?:\/(3[0-2]|[12]?\d))?$/.exec(cidr) ?? [];
  const base = parseIpv4(text);
  if (prefixes.size >= MAX_REMEMBERED_PREFIXES) prefixes.clear();
  prefixes.set(cidr, (prefix = base === undefined ? null : { base, mask: maskOf(Number(length)) }));
  return prefix;
}

/** False when either argument is malformed. A bare address counts as a /32. */
export function cidrContains(cidr: string, address: string): boolean {
  const prefix = prefixOf(cidr);
  const candidate = parseIpv4(address);
  return prefix !== null && candidate !== undefined && ((prefix.base ^ candidate) & prefix.mask) === 0;
}

/** A /31 and a /32 have no broadcast address (RFC 3021). */
export function isBroadcastOf(cidr: string, address: number): boolean {
  const prefix = prefixOf(cidr);
  return prefix !== null && ~prefix.mask >>> 0 > 1 && (prefix.base | ~prefix.mask) >>> 0 === address;
}

/** `networkOf('10.0.0.7', 24)` is `10.0.0.0/24`. */
export function networkOf(address: string, prefixLength: number): string {
  if (!Number.isInteger(prefixLength) || prefixLength < 0 || prefixLength > 32) {
    throw new RangeError(`The prefix length is ${prefixLength}; expected 0 to 32`);
  }
  return `${formatIpv4(requireIpv4(address, 'The address') & maskOf(prefixLength))}/${prefixLength}`;
}
