import type { Explanation } from '@bootline/contract';
import type { Outcome } from '@bootline/policy';

export function showOutcome({ offers, defaultImage }: Outcome): Pick<Explanation, 'offers' | 'defaultImageId'> {
  return {
    offers: offers.map(({ id, name, version }) => ({ imageId: id, name, version })),
    defaultImageId: defaultImage?.id ?? null,
  };
}
