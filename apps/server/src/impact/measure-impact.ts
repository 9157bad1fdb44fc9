import { setImmediate as letOthersRun } from 'node:timers/promises';
import type { Impact } from '@bootline/contract';
import type { Transaction } from '@bootline/database';
import type { Facts, IndexedSnapshot, SnapshotEdits } from '@bootline/policy';
import { type Assumptions, factsOf } from '../explain/machine-facts.ts';
import { Comparison } from './comparison.ts';
import { type FleetMachine, readFleet } from './fleet.ts';
import { reachOf } from './reach.ts';
import { type ChangedMachine, Tally } from './tally.ts';
import { forgettingWarnings, strangerWarnings, windowWarnings } from './warnings.ts';

/** What a change did before it was rolled back. */
export interface Rehearsal {
  /** A copy that nobody changes. */
  before: IndexedSnapshot;
  edits: SnapshotEdits;
  /** As the change left them. */
  editedMachines: FleetMachine[];
}

const MACHINES_PER_TURN = 250;

export async function measureImpact(db: Transaction, { before, edits, editedMachines }: Rehearsal): Promise<Impact> {
  const now = Date.now();
  const comparison = new Comparison(before, edits, now);

  const edited = new Map(editedMachines.map((machine) => [machine.id, machine]));
  const reaches = reachOf(before, edits, now);
  const tally = new Tally();
  const removed = new Set(edits.machines?.remove);
  let [known, installsForgotten] = [0, 0];
  for await (const page of readFleet(db)) {
    for (const machine of page) {
      if (++known % MACHINES_PER_TURN === 0) await letOthersRun();
      // One that is forgotten keeps its facts: it will boot again, as a stranger.
      const afterwards = edited.get(machine.id) ?? machine;
      edited.delete(machine.id);
      const ways = waysToAsk(afterwards, comparison.assumed);
      if (afterwards === machine && !ways.some(reaches)) continue;
      const isForgotten = afterwards === machine && removed.has(machine.id);
      if (isForgotten && ways.some((facts) => comparison.stopsCountingAsInstalled(facts))) installsForgotten++;
      const changed = compare(machine, afterwards, ways, comparison);
      if (changed) tally.add(changed);
    }
  }

  // The rest are being added. Until now they were strangers.
  for (const machine of edited.values()) {
    if (++known % MACHINES_PER_TURN === 0) await letOthersRun();
    const changed = compare({ ...machine }, machine, waysToAsk(machine, comparison.assumed), comparison);
    if (changed) tally.add(changed);
  }

  const oldRules = new Map(before.rules.all.map((rule) => [rule.id, rule]));
  const rules = (edits.rules?.put ?? []).map((rule) => ({ rule, old: oldRules.get(rule.id) }));
  const { warnings, ...totals } = tally.summary(comparison);
  warnings.push(
    ...forgettingWarnings(installsForgotten),
    ...strangerWarnings(rules, comparison),
    ...windowWarnings(rules, now),
  );
  return { dryRun: true, known, warnings, ...totals };
}

/** Through the port with the gravest change: rules and bundles can name one of a machine's MAC addresses. */
function compare(
  was: FleetMachine,
  machine: FleetMachine,
  ways: Facts[],
  comparison: Comparison,
): ChangedMachine | undefined {
  let changed: ChangedMachine | undefined;
  for (const facts of ways) {
    const { mac, firmware } = facts;
    const oldMac = was.macs.includes(mac) ? mac : (was.macs[0] ?? mac);
    const oldFacts =
      was === machine ? facts : factsOf(oldMac, { ...was, firmware: was.firmware ?? firmware }, comparison.assumed);
    const effect = was === machine ? comparison.effectOn(facts) : comparison.between(oldFacts, facts);
    if (effect?.installer) return { machine, oldFacts, facts, effect };
    changed ??= effect && { machine, oldFacts, facts, effect };
  }
  return changed;
}

/** By each of its ports. A PC that has never booted may have either firmware. */
function waysToAsk(machine: FleetMachine, assumed: Assumptions): Facts[] {
  const ways = machine.macs.map((mac) => factsOf(mac, machine, assumed));
  if (machine.firmware !== null || ways[0]?.firmware !== 'uefi-x64') return ways;
  return [...ways, ...ways.map((facts): Facts => ({ ...facts, firmware: 'bios' }))];
}
