import { formatIpv4, parseIpv4 } from './ipv4.ts';

/** Addresses as unsigned numbers, both ends included. */
export interface AddressRange {
  first: number;
  last: number;
}

/** Every address of a subnet. Undefined unless the text is an address, a slash and a prefix length. */
export function parseCidr(cidr: string): AddressRange | undefined {
  const [, base = '', prefix] = /^([\d.]+)\/(3[0-2]|[12]?\d)$/.exec(cidr) ?? [];
  const address = parseIpv4(base);
  if (address === undefined) return undefined;
  const size = 2 ** (32 - Number(prefix));
  const first = address - (address % size);
  return { first, last: first + size - 1 };
}

/** Leaves out the network and broadcast addresses, which a /31 and a /32 do not have (RFC 3021). */
export function hostsOf({ first, last }: AddressRange): AddressRange {
  return last - first < 2 ? { first, last } : { first: first + 1, last: last - 1 };
}

export function inRange({ first, last }: AddressRange, address: string): boolean {
  const value = parseIpv4(address) ?? -1;
  return value >= first && value <= last;
}

export const maskOfRange = ({ first, last }: AddressRange): string => formatIpv4(2 ** 32 - 1 - (last - first));
