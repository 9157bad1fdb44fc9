import { INFO_FILE } from '../nbi/types.ts';
import { error, isUsable, type Problem } from '../problem.ts';

/**
 * A Mac selects an image by its 32-bit id alone. Among usable bundles the first holder of an id keeps it, and each
 * later one gets an error. Callers put disabled bundles last, so that they displace nothing.
 */
export function findClashes<T extends { bsdpId: number | null; path: string; problems: Problem[] }>(
  bundlesInOrderOfPrecedence: T[],
): Map<T, Problem> {
  const holders = new Map<number, T>();
  const clashes = new Map<T, Problem>();
  for (const bundle of bundlesInOrderOfPrecedence) {
    if (bundle.bsdpId === null || !isUsable(bundle)) continue;
    const holder = holders.get(bundle.bsdpId);
    if (holder) {
      const fault = `Index ${bundle.bsdpId & 0xffff} is already used by ${holder.path}, with the same Kind and IsInstall.`;
      clashes.set(bundle, error(`${fault} Give this bundle another Index in its ${INFO_FILE}.`));
    } else {
      holders.set(bundle.bsdpId, bundle);
    }
  }
  return clashes;
}
