import { lookup } from 'node:dns';
import { BlockList, isIP, type LookupFunction } from 'node:net';

/** A URL that we will not fetch, or that failed. The message has no full stop, so that it can follow a field's name. */
export class FetchError extends Error {}

// Clouds hand out a host's credentials at link-local addresses. The list also matches IPv4 that is written as IPv6.
const LINK_LOCAL = new BlockList();
LINK_LOCAL.addSubnet('169.254.0.0', 16, 'ipv4');
LINK_LOCAL.addSubnet('fe80::', 10, 'ipv6');

/** Undefined for an address that may be fetched from, and for a name, which is judged by its addresses. */
export function refusalOfAddress(host: string): FetchError | undefined {
  const address = host.replace(/^\[|\]$/g, '').replace(/%.*/, '');
  const family = isIP(address);
  if (family === 0 || !LINK_LOCAL.check(address, family === 4 ? 'ipv4' : 'ipv6')) return undefined;
  return new FetchError(
    `${address} is a link-local address, which Bootline never fetches from; upload the file instead`,
  );
}

/** Judges the addresses that the connection will really use, so a name cannot change its answer after a check. */
export function guardedLookup(resolve: LookupFunction = lookup): LookupFunction {
  return (hostname, options, done) =>
    resolve(hostname, options, (error, result, family) => {
      if (error) return done(error, result, family);
      const addresses = typeof result === 'string' ? [result] : result.map(({ address }) => address);
      done(addresses.map(refusalOfAddress).find(Boolean) ?? null, result, family);
    });
}

/** The URL to ask, as given or as a redirect from `previous` names it. */
export function fetchableUrl(text: string, previous?: URL): URL {
  const url = URL.canParse(text, previous?.href) ? new URL(text, previous) : undefined;
  if (previous && url?.protocol !== previous.protocol) {
    throw new FetchError(
      `it redirects from ${previous.protocol} to ${url?.protocol ?? 'something that is no URL'}, which is not followed; give the final URL`,
    );
  }
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:')
    throw new FetchError('must begin with http:// or https:// and a host');
  const refusal = refusalOfAddress(url.hostname);
  if (refusal) throw refusal;
  return url;
}
