import { lookup } from 'node:dns';
import { BlockList, isIP, type LookupFunction } from 'node:net';

/** A URL that we will not fetch, or that failed. The message has no full stop, so that it can follow a field's name. */
export class FetchError extends Error {}

// Clouds hand out a host's credentials at link-local addresses. The list also matches IPv4 that is written as IPv6.
const LINK_LOCAL = new BlockList();
LINK_LOCAL.addSubnet('169.254.0.0', 16, 'ipv4');
LINK_LOCAL.addSubnet('fe80::', 10, 'ipv6');

/** Takes a URL's host, or an address that a name resolved to. */
export type AddressGuard = (host: string) => Error | undefined;

/** Undefined for an address that may be fetched from, and for a name, which is judged by its addresses. */
export function refusalOfAddress(host: string): FetchError | undefined {
  const address = host.replace(/^\[|\]$/g, '').replace(/%.*/, '');
  const family = isIP(address);
  if (family === 0 || !LINK_LOCAL.check(address, family === 4 ? 'ipv4' : 'ipv6')) return undefined;
  return new FetchError(
    `${address} is a link-local address, which Bootline never fetches from; use another address of that server`,
  );
}

/** Judges the addresses that the connection will really use, so a name cannot change its answer after a check. */
export function guardedLookup(
  guard: AddressGuard = refusalOfAddress,
  resolve: LookupFunction = lookup,
): LookupFunction {
  return (hostname, options, done) =>
    resolve(hostname, options, (error, result, family) => {
      if (error) return done(error, result, family);
      const addresses = typeof result === 'string' ? [result] : result.map(({ address }) => address);
      done(addresses.map((address) => guard(address)).find(Boolean) ?? null, result, family);
    });
}
