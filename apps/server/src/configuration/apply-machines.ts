import { isDeepStrictEqual } from 'node:util';
import type { Transaction } from '@bootline/database';
import type { Link } from '@bootline/workers';
import { v7 as timeOrderedId } from 'uuid';
import type { Change } from '../changes/changes.service.ts';
import { insertMachines } from '../machines/insert-machines.ts';
import { readAuditedMachines } from '../machines/machine-json.ts';
import { toAudited } from '../machines/machine-row.ts';
import { ownedBy } from '../machines/ownership.ts';
import { checkMachines, type MachineEdit, titleOf } from './check-machines.ts';
import { byText, MACHINE_DEFAULTS, machineEntry, UNKNOWN_TRAITS } from './entries.ts';
import { pairMachines } from './pair-machines.ts';
import type { Run } from './report.ts';
import type { StoredMachine } from './stored.ts';

export async function applyMachines(run: Run, surroundings: { links: Link[]; adapters: Set<string> }): Promise<void> {
  const { sections, stored, faults, report } = run;
  const items = sections.machines ?? [];
  const pairing = pairMachines(items, stored.machines, { faults, adapters: surroundings.adapters });
  const listed = items.map((item): MachineEdit => {
    const before = pairing.rowOf(item);
    // Machines report their own traits, so blanking one that the file leaves out would last only until the next boot.
    const given = { ...UNKNOWN_TRAITS, ...before, ...MACHINE_DEFAULTS, ...item.entry };
    const macs = [...new Set(given.macs)].sort(byText);
    const after = { ...given, id: before?.id ?? timeOrderedId(), macs, labels: [...new Set(given.labels)] };
    return { path: item.path, before, after };
  });
  const isPruned = ({ source }: StoredMachine): boolean => run.prune && sections.machines !== undefined && !source;
  const [removed, kept] = [pairing.unlisted.filter(isPruned), pairing.unlisted.filter((machine) => !isPruned(machine))];
  for (const { path, before, after } of listed) {
    if (before?.source && !isDeepStrictEqual(machineEntry(before), machineEntry(after)))
      faults.add(path, `the machine "${titleOf(before)}" ${ownedBy(before.source)}`);
  }
  await checkMachines(run, { listed, kept }, surroundings);
  if (faults.any || !sections.machines) return;

  report.keep('machines', kept.map(titleOf));
  for (const machine of removed) report.compare('machines', { name: titleOf(machine), before: machineEntry(machine) });
  const edits = listed.filter(({ path, before, after }) =>
    report.compare('machines', {
      name: titleOf(after),
      path,
      before: before && machineEntry(before),
      after: machineEntry(after),
    }),
  );
  await write(run.change, {
    removed: removed.map(({ id }) => id),
    updated: edits.filter(({ before }) => before).map(({ after }) => after),
    added: edits.filter(({ before }) => !before).map(({ after }) => after),
  });
}

async function write(
  { db, record }: Change,
  { removed, updated, added }: { removed: string[]; updated: StoredMachine[]; added: StoredMachine[] },
): Promise<void> {
  const ids = updated.map(({ id }) => id);
  const before = await readAuditedMachines(db, [...removed, ...ids]);
  await db.$executeRaw`DELETE FROM machines WHERE id = ANY(${removed}::text[])`;
  if (updated.length > 0) await update(db, updated);
  const after = await readAuditedMachines(db, ids);
  for (const [id, machine] of before) record('machines', machine, after.get(id) ?? null);
  const fresh = added.map((machine) => ({ ...machine, netboot: machine.netboot ?? undefined }));
  if (fresh.length > 0) for (const row of await insertMachines(db, fresh)) record('machines', null, toAudited(row));
}

async function update(db: Transaction, machines: StoredMachine[]): Promise<void> {
  const ids = machines.map(({ id }) => id);
  const rows = JSON.stringify(machines);
  // Addresses are unique after each row, not each statement, so all are given up before any is taken.
  await db.$executeRaw`UPDATE machines SET address = NULL WHERE id = ANY(${ids}::text[]) AND address IS NOT NULL`;
  await db.$executeRaw`
    UPDATE machines
    SET name = given.name, address = given.address, labels = given.labels, vendor = given.vendor, model = given.model,
      serial = given.serial, uuid = given.uuid, chain = given.chain, dhcp = given.dhcp, netboot = given.netboot
    FROM json_to_recordset(${rows}::text::json) AS given(
      id text, name text, address text, labels text[], vendor text, model text, serial text, uuid text, chain text,
      dhcp jsonb, netboot jsonb
    )
    WHERE machines.id = given.id`;
  await db.$executeRaw`DELETE FROM machine_macs WHERE machine_id = ANY(${ids}::text[])`;
  await db.$executeRaw`
    INSERT INTO machine_macs (machine_id, mac)
    SELECT id, unnest(macs) FROM json_to_recordset(${rows}::text::json) AS given(id text, macs text[])`;
}
