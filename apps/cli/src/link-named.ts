import { availableLinks, type Link } from '@bootline/workers';
import { UsageError } from './errors.ts';

export function linkNamed(name: string): Link {
  const links = availableLinks();
  const link = links.find((candidate) => candidate.name === name);
  if (link) return link;
  const valid = links.map((other) => `${other.name} (${other.addresses[0].address})`).join(', ');
  throw new UsageError(
    `--interface: "${name}" is not an interface that is up and has an IPv4 address. These are: ${valid || 'none'}.`,
  );
}
