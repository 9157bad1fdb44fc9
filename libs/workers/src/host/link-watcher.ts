import { isDeepStrictEqual } from 'node:util';
import type { Link } from '../config.ts';
import { availableLinks } from './links.ts';

const POLL_MS = 1000;

/**
 * The named interfaces as they are now. One that cannot be used stays as it was last seen, marked `away`: its
 * network is still no relay's, and its connections can outlast a pulled cable. One that was never seen is left out.
 */
export function currentLinks(names: string[], earlier: Link[], available = availableLinks()): Link[] {
  return names.flatMap((name) => {
    const last = earlier.find((link) => link.name === name);
    return available.find((link) => link.name === name) ?? (last ? { ...last, away: true } : []);
  });
}

/** Calls `onChange` whenever the named interfaces differ from what they were. Returns the function that stops it. */
export function watchLinks(names: string[], first: Link[], onChange: (links: Link[]) => void): () => void {
  let last = first;
  const timer = setInterval(() => {
    let links: Link[];
    try {
      links = currentLinks(names, last);
    } catch {
      // Listing them takes a descriptor, and there may be none to spare just now.
      return;
    }
    if (!isDeepStrictEqual(links, last)) onChange((last = links));
  }, POLL_MS).unref();
  return () => clearInterval(timer);
}
