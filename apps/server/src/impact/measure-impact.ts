import { setImmediate as letOthersRun } from 'node:timers/promises';
import type { Impact } from '@bootline/contract';
import type { Transaction } from '@bootline/database';
import { type Facts, Foresight, IndexedSnapshot, type Snapshot, type SnapshotEdits } from '@bootline/policy';
import { type Assumptions, assumptionsFrom, factsOf } from '../explain/machine-facts.ts';
import { differenceBetween } from './difference.ts';
import { type FleetMachine, readFleet } from './fleet.ts';
import { reachOf } from './reach.ts';
import { type ChangedMachine, Tally } from './tally.ts';
import { strangerWarnings, windowWarnings } from './warnings.ts';

/** What a change did before it was rolled back. */
export interface Rehearsal {
  /** As it was before. */
  snapshot: Snapshot;
  edits: SnapshotEdits;
  /** As the change left them. */
  editedMachines: FleetMachine[];
}

export interface Comparison {
  before: Foresight;
  after: Foresight;
  assumed: Assumptions;
}

const MACHINES_PER_TURN = 250;

export async function measureImpact(db: Transaction, { snapshot, edits, editedMachines }: Rehearsal): Promise<Impact> {
  const now = Date.now();
  const [before, after] = [await copyOf(snapshot), await copyOf(snapshot)];
  after.apply({ revision: snapshot.revision, edits });
  const comparison = {
    before: new Foresight(before, now),
    after: new Foresight(after, now),
    assumed: assumptionsFrom(before, after),
  };

  const edited = new Map(editedMachines.map((machine) => [machine.id, machine]));
  const reaches = reachOf(snapshot, edits, before, now);
  const tally = new Tally();
  let known = 0;
  for await (const page of readFleet(db)) {
    for (const machine of page) {
      if (++known % MACHINES_PER_TURN === 0) await letOthersRun();
      if (!edited.has(machine.id) && !waysToAsk(machine, comparison.assumed).some(reaches)) continue;
      // One that is forgotten keeps its facts: it will boot again, as a stranger.
      const changed = compare(machine, edited.get(machine.id) ?? machine, comparison);
      if (changed) tally.add(changed);
    }
  }

  const oldRules = new Map(snapshot.rules.map((rule) => [rule.id, rule]));
  const rules = (edits.rules?.put ?? []).map((rule) => ({ rule, old: oldRules.get(rule.id) }));
  const { warnings, ...totals } = tally.summary();
  warnings.push(...strangerWarnings(rules, comparison), ...windowWarnings(rules, now));
  return { dryRun: true, known, warnings, ...totals };
}

async function copyOf({ machines, ...rest }: Snapshot): Promise<IndexedSnapshot> {
  const copy = new IndexedSnapshot({ ...rest, machines: [] });
  const step = MACHINES_PER_TURN * 10;
  for (let start = 0; start < machines.length; start += step) {
    copy.apply({
      revision: rest.revision,
      edits: { machines: { put: machines.slice(start, start + step), remove: [] } },
    });
    await letOthersRun();
  }
  return copy;
}

/** Through the port with the gravest change: rules and bundles can name one of a machine's MAC addresses. */
function compare(
  was: FleetMachine,
  machine: FleetMachine,
  { before, after, assumed }: Comparison,
): ChangedMachine | undefined {
  let changed: ChangedMachine | undefined;
  for (const facts of waysToAsk(machine, assumed)) {
    const { mac, firmware } = facts;
    const oldMac = was.macs.includes(mac) ? mac : (was.macs[0] ?? mac);
    const oldFacts = was === machine ? facts : factsOf(oldMac, { ...was, firmware: was.firmware ?? firmware }, assumed);
    const difference = differenceBetween(before.outcomeFor(oldFacts), after.outcomeFor(facts));
    if (difference?.installer) return { machine, mac, difference };
    changed ??= difference && { machine, mac, difference };
  }
  return changed;
}

/** By each of its ports. A PC that has never booted may have either firmware. */
function waysToAsk(machine: FleetMachine, assumed: Assumptions): Facts[] {
  const ways = machine.macs.map((mac) => factsOf(mac, machine, assumed));
  if (machine.firmware !== null || ways[0]?.firmware !== 'uefi-x64') return ways;
  return [...ways, ...ways.map((facts): Facts => ({ ...facts, firmware: 'bios' }))];
}
