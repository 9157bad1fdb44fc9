import type { Facts } from './facts.ts';
import type { IndexedSnapshot } from './indexed-snapshot.ts';
import { situationOf } from './situation.ts';

/** Those of the first rule that gives this machine the image. Later rules add nothing, so that none leaks into another. */
export function variablesFor(
  imageId: string,
  facts: Facts,
  snapshot: IndexedSnapshot,
  now: number,
): Record<string, unknown> {
  const giving = snapshot.rules
    .matching(situationOf(facts, snapshot, now).subject, now)
    .find(
      ({ rule, certain }) =>
        certain && rule.effect === 'allow' && (rule.defaultImageId === imageId || rule.imageIds.includes(imageId)),
    );
  return giving?.rule.variables ?? {};
}
