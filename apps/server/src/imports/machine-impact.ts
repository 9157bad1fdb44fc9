import type { Impact } from '@bootline/contract';
import type { Transaction } from '@bootline/database';
import type { IndexedSnapshot, KnownMachine } from '@bootline/policy';
import { measureImpact } from '../impact/measure-impact.ts';
import type { MachinePlan } from './plan-machines.ts';

const UNTOUCHED = { bootOnce: null, installed: false, spentBootOnce: false, trials: {} };

/** From the plan alone. Writing 100,000 rows to roll them back would hold up every other change, the brake included. */
export function impactOfPlan(
  db: Transaction,
  before: IndexedSnapshot,
  { edits, removed }: MachinePlan,
): Promise<Impact> {
  const editedMachines = edits.map(({ after }) => after);
  const put = editedMachines.map(
    ({ id, name, macs, model, uuid, serial, labels, address, chain, dhcp, netboot }): KnownMachine => ({
      ...(before.machine(id) ?? UNTOUCHED),
      ...{ id, name, macs, model, uuid, serial, labels, address, chain, dhcp, netboot: netboot ?? undefined },
    }),
  );
  return measureImpact(db, {
    before,
    editedMachines,
    edits: { machines: { put, remove: removed.map(({ id }) => id) } },
  });
}
