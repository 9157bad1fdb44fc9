import { isDeepStrictEqual } from 'node:util';
import { Firmware } from '@bootline/contract';
import { isWithin, type PolicyImage, type Rule } from '@bootline/policy';
import { counted } from '../common/words.ts';
import { strangerFacts, type Traits } from '../explain/machine-facts.ts';
import type { Comparison } from './comparison.ts';
import type { Difference } from './difference.ts';

type EditedRule = { rule: Rule; old: Rule | undefined };

const MAX_RULES_TRIED = 20;
const MAX_NAMES = 5;

/** What the list of known machines cannot show: the effect on those that have yet to be seen. */
export function strangerWarnings(rules: EditedRule[], comparison: Comparison): string[] {
  const forAnyone = differencesFor({}, comparison);
  const installers = installersIn(forAnyone);
  const warnings = installers.map(
    (name) =>
      `The installer "${name}" would become the default of any machine that it fits, even one that is not yet known. It can erase a visitor's disk.`,
  );

  const gained = namesOf(
    forAnyone.flatMap(({ before, after }) =>
      after.offers.filter(({ id }) => !before.offers.some((old) => old.id === id)),
    ),
  ).filter((name) => !installers.includes(name));
  if (gained.length > 0)
    warnings.push(`Any machine that fits, even one that is not yet known, would be offered ${listed(gained)}.`);

  for (const { name, match } of rewritten(rules).slice(0, MAX_RULES_TRIED)) {
    // A glob matches its own text, so it can stand for the machines that it names.
    const traits = { model: match.models?.[0] ?? '', vendor: match.vendors?.[0], networkId: match.networks?.[0] };
    const open = !(match.macs ?? match.labels ?? match.query ?? match.uuids ?? match.serials);
    for (const installer of open ? installersIn(differencesFor(traits, comparison)) : []) {
      if (installers.includes(installer)) continue;
      warnings.push(
        `The installer "${installer}" would also be the default of new machines that match the rule "${name}".`,
      );
    }
  }
  return warnings;
}

export function windowWarnings(rules: EditedRule[], now: number): string[] {
  return rewritten(rules)
    .filter(({ match }) => match.window && !isWithin(match.window, now))
    .map(
      ({ name }) =>
        `The rule "${name}" is outside its time window now, so this preview does not show what it does inside it.`,
    );
}

/** The brake or a time window may hide the installer today, and no later preview can count a machine that is gone. */
export function forgettingWarnings(installed: number): string[] {
  if (installed === 0) return [];
  return [
    `${counted(installed, 'installed machine')} would be forgotten. Any that is still in use counts as new again, and an installer for new machines can erase its disk.`,
  ];
}

/** Leaves out the rules that only moved down for another. */
function rewritten(rules: EditedRule[]): Rule[] {
  return rules
    .filter(({ rule, old }) => !isDeepStrictEqual({ ...old, position: rule.position }, rule))
    .map(({ rule }) => rule);
}

function differencesFor(traits: Traits, comparison: Comparison): Difference[] {
  return Firmware.options.flatMap((firmware) => {
    const facts = strangerFacts({ ...traits, vendor: traits.vendor ?? '', firmware }, comparison.assumed);
    return comparison.between(facts, facts) ?? [];
  });
}

const namesOf = (images: PolicyImage[]): string[] => [...new Set(images.map(({ name }) => name))];

const installersIn = (differences: Difference[]): string[] =>
  namesOf(differences.flatMap(({ installer }) => installer ?? []));

function listed(names: string[]): string {
  const shown = names.slice(0, MAX_NAMES).map((name) => `"${name}"`);
  if (names.length > MAX_NAMES) shown.push(`${names.length - MAX_NAMES} more`);
  return new Intl.ListFormat('en').format(shown);
}
