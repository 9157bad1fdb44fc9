import { Prisma, type Transaction } from '@bootline/database';
import type { Change } from '../changes/changes.service.ts';
import { batchesOf, mapInTurns } from '../common/in-turns.ts';
import { readAuditedMachines } from '../machines/machine-json.ts';
import { blankMachine, type MachineState } from './machine-state.ts';
import { differences, type Edit, type MachinePlan } from './plan-machines.ts';

/** The largest file takes more than the database's usual minute on a busy host. */
export const IMPORT_LIMITS = { timeout: 10 * 60_000 };
const WRITTEN = [
  ...(['id', 'name', 'address', 'labels', 'vendor', 'model', 'serial', 'uuid'] as const),
  ...(['dhcp', 'netboot', 'source', 'sourceEntry'] as const),
];
const ROWS_PER_STATEMENT = 5000;
/** An audit entry costs several times what its machine does. Past this, one entry speaks for this many machines. */
const MOST_AUDITED_SINGLY = 1000;

/** `name` is the file's or the source's. The statements are few however many the machines are. */
export async function writeMachines(change: Change, { edits, removed }: MachinePlan, name: string): Promise<void> {
  const { db, record, touch } = change;
  const added = edits.filter(({ before }) => !before);
  const updated = edits.filter(({ before }) => before);
  const [addedIds, oldIds] = [idsOf(added), [...idsOf(updated), ...removed.map(({ id }) => id)]];
  const [fewAdded, fewOld] = [addedIds, oldIds].map((ids) => ids.length <= MOST_AUDITED_SINGLY);
  const before = await readAuditedMachines(db, fewOld ? oldIds : []);

  // Statistics do not know of the new rows yet, so reading them back would build a bitmap for each machine's one port.
  if (!fewAdded || !fewOld) await db.$executeRaw`SET LOCAL enable_bitmapscan = off`;
  await db.$executeRaw`DELETE FROM machines WHERE id = ANY(${removed.map(({ id }) => id)}::text[])`;
  // Addresses are unique after each row, not each statement, so all are given up before any is taken.
  const moving = idsOf(updated.filter(({ before, after }) => before?.address && before.address !== after.address));
  await db.$executeRaw`UPDATE machines SET address = NULL WHERE id = ANY(${moving}::text[])`;
  const rewired = edits.filter(({ before, after }) => before?.macs.join() !== after.macs.join());
  const unwired = idsOf(rewired.filter(({ before }) => before));
  await db.$executeRaw`DELETE FROM machine_macs WHERE machine_id = ANY(${unwired}::text[])`;
  for (const batch of batchesOf(updated, ROWS_PER_STATEMENT)) await update(db, batch);
  for (const batch of batchesOf(added, ROWS_PER_STATEMENT)) await insert(db, batch);
  for (const batch of batchesOf(rewired, ROWS_PER_STATEMENT)) await insertMacs(db, batch);

  const singly = [...(fewOld ? oldIds : []), ...(fewAdded ? addedIds : [])];
  const after = await readAuditedMachines(db, singly);
  for (const id of singly) record('machines', before.get(id) ?? null, after.get(id) ?? null);
  touch('machines', addedIds.concat(oldIds), { versioned: true });
  if (!fewOld) await noteInBatches(change, name, updated, removed);
}

const idsOf = (edits: Edit[]): string[] => edits.map(({ after }) => after.id);

/** Without the nulls, which are most of the text that the database would have to read. */
function given(edits: Edit[]): Prisma.Sql {
  const rows = edits.map(({ after }) => {
    const row: Record<string, unknown> = {};
    for (const field of WRITTEN) if (after[field] !== null) row[field] = after[field];
    return row;
  });
  return Prisma.sql`jsonb_to_recordset(${JSON.stringify(rows)}::text::jsonb) AS given(
    id text, name text, address text, labels text[], vendor text, model text, serial text, uuid text,
    dhcp jsonb, netboot jsonb, source text, "sourceEntry" jsonb)`;
}

async function insert(db: Transaction, edits: Edit[]): Promise<void> {
  await db.$executeRaw`
    INSERT INTO machines (id, name, address, labels, vendor, model, serial, uuid, dhcp, netboot, source, source_entry)
    SELECT * FROM ${given(edits)}`;
}

async function update(db: Transaction, edits: Edit[]): Promise<void> {
  await db.$executeRaw`
    UPDATE machines SET name = given.name, address = given.address, labels = given.labels, vendor = given.vendor,
      model = given.model, serial = given.serial, uuid = given.uuid, dhcp = given.dhcp, netboot = given.netboot,
      source = given.source, source_entry = given."sourceEntry", row_version = row_version + 1
    FROM ${given(edits)} WHERE machines.id = given.id`;
}

async function insertMacs(db: Transaction, edits: Edit[]): Promise<void> {
  const ids = edits.flatMap(({ after }) => after.macs.map(() => after.id));
  const macs = edits.flatMap(({ after }) => after.macs);
  await db.$executeRaw`INSERT INTO machine_macs (machine_id, mac) SELECT * FROM unnest(${ids}::text[], ${macs}::text[])`;
}

/** What was overwritten or removed can still be read from the log. What was added is only counted. */
async function noteInBatches({ note }: Change, name: string, updated: Edit[], removed: MachineState[]): Promise<void> {
  const blanked = removed.map((before) => ({ before, after: blankMachine(before.id) }));
  const changes = await mapInTurns([...updated, ...blanked], (edit) => {
    const change: Record<string, unknown> = { mac: edit.after.macs[0] ?? edit.before?.macs[0] };
    for (const { field, before, after } of differences(edit)) change[field] = { before, after };
    return change;
  });
  for (const machines of batchesOf(changes, MOST_AUDITED_SINGLY))
    note({ action: 'import', resource: 'machines', name, details: { machines } });
}
