import type { Facts } from './facts.ts';
import { globMatches } from './glob.ts';
import type { Rule } from './snapshot.ts';
import { isWithin } from './time-window.ts';

/** A fact that is undefined is unknown, which differs from having no labels. */
export type Subject = Pick<Facts, 'mac' | 'model' | 'uuid' | 'vendor' | 'serial' | 'networkId' | 'firmware'> & {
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

function anyGlob(globs: string[] | undefined, value: string | undefined): Outcome {
  if (!globs) return true;
  return value === undefined ? undefined : globs.some((glob) => globMatches(glob, value));
}

function anyEqual(values: readonly string[] | undefined, value: string | undefined): Outcome {
  if (!values) return true;
  return value === undefined ? undefined : values.includes(value);
}

function combine(rule: Rule, outcomes: Outcome[], certain = true): RuleMatch | undefined {
  return outcomes.includes(false) ? undefined : { rule, certain: certain && !outcomes.includes(undefined) };
}

/** The lists whose answer is the same for every machine of one kind on one network, and so can be remembered. */
export function matchKind(rule: Rule, { model, vendor, networkId, firmware }: Subject): RuleMatch | undefined {
  const { match } = rule;
  return combine(rule, [
    anyEqual(match.firmware, firmware),
    anyEqual(match.networks, networkId),
    anyGlob(match.vendors, vendor),
    anyGlob(match.models, model),
  ]);
}

/** The rest, except `macs`: the index finds a rule that lists those only through one of them. */
export function matchIndividual(
  { rule, certain }: RuleMatch,
  { uuid, serial, labels }: Subject,
  now: number,
): RuleMatch | undefined {
  const { match } = rule;
  const labelled = match.labels ? labels && match.labels.some((label) => labels.includes(label)) : true;
  const timely = !match.window || isWithin(match.window, now);
  return combine(rule, [timely, labelled, anyEqual(match.uuids, uuid), anyGlob(match.serials, serial)], certain);
}

export function namesIndividuals({ match }: Rule): boolean {
  return Boolean(match.labels ?? match.uuids ?? match.serials ?? match.window);
}
