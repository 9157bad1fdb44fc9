import type { Impact } from '@bootline/contract';
import type { Facts } from '@bootline/policy';
import { counted } from '../common/words.ts';
import { showOutcome } from '../explain/shown-outcome.ts';
import type { Comparison } from './comparison.ts';
import type { Effect } from './difference.ts';
import type { FleetMachine } from './fleet.ts';

export interface ChangedMachine {
  machine: FleetMachine;
  oldFacts: Facts;
  facts: Facts;
  effect: Effect;
}

const MAX_LISTED = 1000;

/** Counts every changed machine, and keeps only those that can be listed. */
export class Tally {
  private changed = 0;
  private leftWithNothing = 0;
  private readonly byInstaller = new Map<string, number>();
  private readonly installing: ChangedMachine[] = [];
  private readonly others: ChangedMachine[] = [];

  add(changed: ChangedMachine): void {
    const { installer, leavesNothing } = changed.effect;
    this.changed++;
    if (installer) this.byInstaller.set(installer.name, (this.byInstaller.get(installer.name) ?? 0) + 1);
    if (leavesNothing) this.leftWithNothing++;
    const list = installer ? this.installing : this.others;
    if (list.length < MAX_LISTED) list.push(changed);
  }

  summary(comparison: Comparison): Omit<Impact, 'dryRun' | 'known'> {
    const warnings = [...this.byInstaller].map(
      ([name, count]) =>
        `The installer "${name}" would become the default of ${counted(count, 'known machine')}. It can erase a disk at the next network boot.`,
    );
    if (this.leftWithNothing > 0)
      warnings.push(`${counted(this.leftWithNothing, 'known machine')} would be offered nothing.`);
    return {
      changed: this.changed,
      installerDefaults: [...this.byInstaller.values()].reduce((sum, count) => sum + count, 0),
      warnings,
      machines: [...this.installing, ...this.others].slice(0, MAX_LISTED).map((each) => show(each, comparison)),
    };
  }
}

function show(
  { machine, oldFacts, facts, effect }: ChangedMachine,
  comparison: Comparison,
): Impact['machines'][number] {
  const [before, after] = comparison.outcomes(oldFacts, facts);
  return {
    ...{ id: machine.id, name: machine.name, mac: facts.mac, model: machine.model },
    before: showOutcome(before),
    after: showOutcome(after),
    installerBecomesDefault: effect.installer !== undefined,
  };
}
