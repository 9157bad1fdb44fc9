import type { Impact } from '@bootline/contract';
import type { Transaction } from '@bootline/database';
import type { IndexedSnapshot, KnownMachine } from '@bootline/policy';
import { inTurns } from '../common/in-turns.ts';
import { measureImpact } from '../impact/measure-impact.ts';
import type { MachinePlan } from './plan-machines.ts';

const UNTOUCHED = { bootOnce: null, installed: false, spentBootOnce: false, trials: {} };

/** From the plan alone. Writing 100,000 rows to roll them back would hold up every other change, the brake included. */
export async function impactOfPlan(
  db: Transaction,
  before: IndexedSnapshot,
  { edits, removed }: MachinePlan,
): Promise<Impact> {
  const editedMachines = edits.map(({ after }) => after);
  const put: KnownMachine[] = [];
  await inTurns(editedMachines, ({ id, name, macs, model, uuid, serial, labels, address, chain, dhcp, netboot }) => {
    const { bootOnce, installed, spentBootOnce, trials } = before.machine(id) ?? UNTOUCHED;
    put.push({
      id,
      name,
      macs,
      model,
      uuid,
      serial,
      labels,
      address,
      chain,
      dhcp,
      bootOnce,
      installed,
      spentBootOnce,
      trials,
      netboot: netboot ?? undefined,
    });
  });
  return measureImpact(db, {
    before,
    editedMachines,
    edits: { machines: { put, remove: removed.map(({ id }) => id) } },
  });
}
