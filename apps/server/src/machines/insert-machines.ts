import type { Prisma, Transaction } from '@bootline/database';
import { v7 as timeOrderedId } from 'uuid';
import { asTableRows, readWholeMachines, withIds } from './machine-json.ts';
import type { MachineRow } from './machine-row.ts';

export type MachineInsert = Prisma.MachineCreateManyInput & { macs: string[] };

/** Checks nothing. Gives the rows in the order of `machines`, from a few statements however many they are. */
export async function insertMachines(db: Transaction, machines: MachineInsert[]): Promise<MachineRow[]> {
  const now = new Date();
  const planned = machines.map((machine) => {
    const { id = timeOrderedId(), labels = [], dhcp = {}, rowVersion = 1, createdAt = now } = machine;
    return { ...machine, id, labels, dhcp, rowVersion, createdAt };
  });
  const ports = planned.flatMap(({ id, macs }) => [...new Set(macs)].map((mac) => ({ id, mac })));
  await db.$executeRaw`
    INSERT INTO machines SELECT * FROM json_populate_recordset(NULL::machines, ${asTableRows(planned)}::text::json)`;
  await db.$executeRaw`
    INSERT INTO machine_macs (machine_id, mac)
    SELECT * FROM json_to_recordset(${JSON.stringify(ports)}::text::json) AS given(id text, mac text)`;
  const ids = planned.map(({ id }) => id);
  const byId = new Map((await readWholeMachines(db, withIds(ids))).map((row) => [row.id, row]));
  return ids.flatMap((id) => byId.get(id) ?? []);
}
