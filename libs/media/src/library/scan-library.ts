import { resolve } from 'node:path';
import { LIMITS } from '../limits.ts';
import { resolveWithSystem } from '../nbi/hosts.ts';
import { readNbiBundle } from '../nbi/read-bundle.ts';
import type { NbiBundle, ReadOptions } from '../nbi/types.ts';
import type { Problem } from '../problem.ts';
import { findBundles, type BundlePlace } from './find-bundles.ts';

export interface FoundBundle extends NbiBundle, BundlePlace {}

export interface LibraryScan {
  /** Sorted by path. */
  bundles: FoundBundle[];
  /** About the library itself; each bundle has its own. */
  problems: Problem[];
  /** False when part of the library was not seen, so that a bundle's absence proves nothing. */
  readable: boolean;
}

const BUNDLES_AT_ONCE = 8;

export async function scanLibrary(root: string, options: ReadOptions = {}): Promise<LibraryScan> {
  const { places, problems, readable } = await findBundles(resolve(root), { ...LIMITS, ...options.limits });
  const shared = { ...options, resolveHost: askingOnce(options) };
  const bundles: FoundBundle[] = [];
  const waiting = places.values();
  const readWaiting = async (): Promise<void> => {
    for (const place of waiting) bundles.push({ ...(await readNbiBundle(place.directory, shared)), ...place });
  };
  await Promise.all(Array.from({ length: BUNDLES_AT_ONCE }, readWaiting));
  // Not by locale: the order settles clashes, and must be the same on every machine.
  return { bundles: bundles.sort((a, b) => (a.path < b.path ? -1 : 1)), problems, readable };
}

/** Bundles often share a server, and one look-up a scan is enough. */
function askingOnce(options: ReadOptions): (name: string) => Promise<string> {
  const answers = new Map<string, Promise<string>>();
  return (name) => {
    const answer = answers.get(name) ?? (options.resolveHost ? options.resolveHost(name) : resolveWithSystem(name));
    answers.set(name, answer);
    return answer;
  };
}
