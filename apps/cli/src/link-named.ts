import { deviceIndex } from '@bootline/os';
import { availableLinks, currentLinks, type Link } from '@bootline/workers';
import { UsageError } from './errors.ts';

/** For a server, which waits for an interface that exists or that it has served before. Any other name is a mistake. */
export function linksAwaited(names: string[], known: Link[]): Link[] {
  const links = currentLinks(names, known);
  const strangers = names.filter((name) => !links.some((link) => link.name === name) && !deviceIndex(name));
  return [...links, ...strangers.map(linkNamed)];
}

export function linkNamed(name: string): Link {
  const links = availableLinks();
  const link = links.find((candidate) => candidate.name === name);
  if (link) return link;
  const valid = links.map((other) => `${other.name} (${other.addresses[0].address})`).join(', ');
  throw new UsageError(
    `--interface: "${name}" is not an interface that is up and has an IPv4 address. These are: ${valid || 'none'}.`,
  );
}
