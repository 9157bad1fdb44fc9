import type { Outcome, PolicyImage } from '@bootline/policy';

export interface Effect {
  /** The installer that becomes the default. */
  installer: PolicyImage | undefined;
  leavesNothing: boolean;
}

export interface Difference extends Effect {
  before: Outcome;
  after: Outcome;
}

/** Undefined when nothing differs. Another version is a difference; another name, or order in the menu, is not. */
export function differenceBetween(before: Outcome, after: Outcome): Difference | undefined {
  const newDefault = before.defaultImage?.id !== after.defaultImage?.id;
  if (!newDefault && sameOffers(before.offers, after.offers)) return undefined;
  const installer = newDefault && after.defaultImage?.installer ? after.defaultImage : undefined;
  return { before, after, installer, leavesNothing: before.offers.length > 0 && after.offers.length === 0 };
}

function sameOffers(before: PolicyImage[], after: PolicyImage[]): boolean {
  if (before.length !== after.length) return false;
  return before.every((image, index) => isSame(image, after[index]) || after.some((other) => isSame(image, other)));
}

function isSame(image: PolicyImage, other: PolicyImage | undefined): boolean {
  return image === other || (image.serial === other?.serial && image.version === other.version);
}
