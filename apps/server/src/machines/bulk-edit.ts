import { isDeepStrictEqual } from 'node:util';
import type { BulkEdit } from '@bootline/contract';
import type { Transaction } from '@bootline/database';
import type { Change } from '../changes/changes.service.ts';
import { invalidField, invalidFields } from '../http/problem.ts';
import { nameOf } from '../leases/reservation-checks.ts';
import { armingColumns } from './arming.ts';
import { type MachineRow, MOST_LABELS, toAudited, WITH_MACS } from './machine-row.ts';
import { requireUnowned } from './ownership.ts';

/** Gives how many machines changed. The number of statements does not grow with theirs. */
export async function editInBulk({ db, record }: Change, edit: BulkEdit): Promise<number> {
  requireCoherent(edit);
  const { ids, set = {}, addLabels = [], removeLabels = [], remove } = edit;
  const where = { id: { in: ids } };
  const machines = await db.machine.findMany({ where, include: WITH_MACS });
  const before = new Map(machines.map((row) => [row.id, toAudited(row)]));
  const missing = ids.flatMap((id, index) =>
    before.has(id) ? [] : { field: `ids.${index}`, message: `there is no machine with the id "${id}"` },
  );
  if (missing.length > 0) throw invalidFields(missing);
  if (remove || set.chain !== undefined || addLabels.length + removeLabels.length > 0) machines.forEach(requireUnowned);

  if (remove) {
    await db.machine.deleteMany({ where });
    for (const machine of before.values()) record('machines', machine, null);
    return before.size;
  }

  await db.machine.updateMany({
    where,
    data: { chain: set.chain, ...(await armingColumns(db, machines, set, 'set.')) },
  });
  if (addLabels.length + removeLabels.length > 0) await relabel(db, machines, addLabels, removeLabels);
  const after = (await db.machine.findMany({ where, include: WITH_MACS })).map(toAudited);
  const changed = after.filter((machine) => !isDeepStrictEqual(machine, before.get(machine.id)));
  for (const machine of changed) record('machines', before.get(machine.id) ?? null, machine);
  return changed.length;
}

function requireCoherent({ set = {}, addLabels = [], removeLabels = [], remove }: BulkEdit): void {
  const edits = Object.keys(set).length + addLabels.length + removeLabels.length > 0;
  if (remove && edits) throw invalidField('remove', 'cannot go with other changes; send one or the other');
  if (!remove && !edits) throw invalidField('body', 'asks for no change; give set, addLabels, removeLabels or remove');
  const both = addLabels.find((label) => removeLabels.includes(label));
  if (both) throw invalidField('removeLabels', `"${both}" is also in addLabels; keep it in one of them`);
}

async function relabel(db: Transaction, machines: MachineRow[], added: string[], removed: string[]): Promise<void> {
  const rows = machines.map((machine) => {
    const labels = [...new Set([...machine.labels, ...added])].filter((label) => !removed.includes(label));
    if (labels.length <= MOST_LABELS) return { id: machine.id, labels };
    throw invalidField('addLabels', `would give ${nameOf(machine)} more than ${MOST_LABELS} labels; remove some first`);
  });
  await db.$executeRaw`
    UPDATE machines SET labels = edit.labels
    FROM json_to_recordset(${JSON.stringify(rows)}::text::json) AS edit(id text, labels text[])
    WHERE machines.id = edit.id`;
}
