import type { Impact } from '@bootline/contract/client';

export type AffectedMachine = Impact['machines'][number];
type Outcome = AffectedMachine['before'];

export interface Differences {
  gains: string[];
  loses: string[];
  /** Images that it keeps, at another version. */
  versions: string[];
  /** Absent if its default stays. */
  starts?: { before: string; after: string };
}

export function differencesOf({ before, after }: Pick<AffectedMachine, 'before' | 'after'>): Differences {
  const versionIn = (outcome: Outcome, id: string): number | undefined =>
    outcome.offers.find(({ imageId }) => imageId === id)?.version;
  const onlyIn = (one: Outcome, other: Outcome): string[] =>
    one.offers.filter(({ imageId }) => versionIn(other, imageId) === undefined).map(({ name }) => name);
  return {
    gains: onlyIn(after, before),
    loses: onlyIn(before, after),
    versions: after.offers
      .filter(({ imageId, version }) => (versionIn(before, imageId) ?? version) !== version)
      .map(({ name, version }) => `${name}, version ${version}`),
    starts:
      before.defaultImageId === after.defaultImageId ? undefined : { before: startOf(before), after: startOf(after) },
  };
}

function startOf({ offers, defaultImageId }: Outcome): string {
  return offers.find(({ imageId }) => imageId === defaultImageId)?.name ?? 'its disk';
}
