import type { Facts } from './facts.ts';
import { globMatches } from './glob.ts';
import type { Rule } from './snapshot.ts';
import { isWithin } from './time-window.ts';

/** A fact that is undefined is unknown, which differs from having no labels. */
export type Subject = Pick<
  Facts,
  'mac' | 'anonymous' | 'model' | 'uuid' | 'vendor' | 'serial' | 'networkId' | 'firmware' | 'query'
> & {
  labels: readonly string[] | undefined;
};

export interface RuleMatch {
  rule: Rule;
  /** False when the rule would match if a missing fact turned out that way. */
  certain: boolean;
}

/** Undefined means that the fact is missing. */
type Outcome = boolean | undefined;

export const isGlob = (pattern: string): boolean => /[*?]/.test(pattern);

/** A list can hold thousands of serials, so its plain entries are looked up rather than tried in turn. */
const sortedLists = new WeakMap<readonly string[], { plain: Set<string>; globs: string[] }>();

function anyOf(list: readonly string[] | undefined, value: string | undefined): Outcome {
  if (!list) return true;
  if (value === undefined) return undefined;
  let sorted = sortedLists.get(list);
  if (!sorted) {
    const entries = list.map((entry) => entry.toLowerCase());
    sorted = { plain: new Set(entries.filter((entry) => !isGlob(entry))), globs: entries.filter(isGlob) };
    sortedLists.set(list, sorted);
  }
  return sorted.plain.has(value.toLowerCase()) || sorted.globs.some((glob) => globMatches(glob, value));
}

function combine(rule: Rule, outcomes: Outcome[], certain = true): RuleMatch | undefined {
  return outcomes.includes(false) ? undefined : { rule, certain: certain && !outcomes.includes(undefined) };
}

/** The lists whose answer is the same for every machine of one kind on one network, and so can be remembered. */
export function matchKind(rule: Rule, { model, vendor, networkId, firmware }: Subject): RuleMatch | undefined {
  const { match } = rule;
  return combine(rule, [
    anyOf(match.firmware, firmware),
    anyOf(match.networks, networkId),
    anyOf(match.vendors, vendor),
    anyOf(match.models, model),
  ]);
}

/** The rest, except `macs`: the index finds a rule that lists those only through one of them. */
export function matchIndividual(
  { rule, certain }: RuleMatch,
  { anonymous, uuid, serial, labels, query }: Subject,
  now: number,
): RuleMatch | undefined {
  const { match } = rule;
  const labelled = match.labels ? labels && match.labels.some((label) => labels.includes(label)) : true;
  const timely = !match.window || isWithin(match.window, now);
  const asked = !match.query || match.query.every((pair) => query?.includes(pair));
  const named = anonymous && match.macs ? undefined : true;
  return combine(
    rule,
    [named, timely, asked, labelled, anyOf(match.uuids, uuid), anyOf(match.serials, serial)],
    certain,
  );
}

/** Whether two machines of this kind, which lack the same facts, might get different answers from the rule. */
export function tellsApart({ match }: Rule, { uuid, serial }: Subject): boolean {
  if (match.labels ?? match.window ?? match.query) return true;
  return Boolean((match.uuids && uuid !== undefined) || (match.serials && serial !== undefined));
}
