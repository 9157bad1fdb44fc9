import type { Link } from './config.ts';

/** Keyed by the list, which is replaced whenever an interface changes. */
const known = new WeakMap<Link[], string[]>();

/** Our IPv4 addresses, as they are now. */
export function ownAddressesOf({ links }: { links: Link[] }): string[] {
  let own = known.get(links);
  if (!own) known.set(links, (own = links.flatMap(({ addresses }) => addresses.map(({ address }) => address))));
  return own;
}
