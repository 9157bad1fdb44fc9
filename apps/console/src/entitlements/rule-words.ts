import type { Entitlement, Match } from '@bootline/contract/client';
import { formatList } from '../text/format.ts';

/** A rule as a sentence or two. */
export function describeRule(rule: Entitlement, nameOf: (imageId: string) => string): string {
  const who = describeMatch(rule.match);
  const names = rule.imageIds.map(nameOf);
  if (rule.effect === 'deny') return `${who} is denied ${formatList(names, 'and') || 'all images'}.`;

  const fallback = rule.defaultImageId && nameOf(rule.defaultImageId);
  if (names.length === 0) return fallback ? `${who} starts ${fallback} by default.` : `${who} is allowed nothing more.`;
  const allowed = `${who} may boot ${formatList(names, 'and')}`;
  if (!fallback) return `${allowed}.`;
  const onlyImage = names.length === 1 && rule.imageIds[0] === rule.defaultImageId;
  return `${allowed}, and starts ${onlyImage ? 'it' : fallback} by default.`;
}

function describeMatch({ models, macs, labels }: Match): string {
  const conditions = [
    models && `of model ${formatList(models, 'or')}`,
    macs && `with MAC address ${formatList(macs, 'or')}`,
    labels && `labelled ${formatList(labels, 'or')}`,
  ].filter(Boolean);
  return conditions.length === 0 ? 'Every machine' : `A machine ${conditions.join(' and ')}`;
}

/** The server refuses an empty list, which could mean "any" or "none". In a form, an empty field means "any". */
export function withoutEmptyLists(match: Required<Match>): Match {
  return Object.fromEntries(Object.entries(match).filter(([, values]) => values.length > 0));
}
