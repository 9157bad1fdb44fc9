import type { Prisma, Transaction } from '@bootline/database';
import { v7 as timeOrderedId } from 'uuid';
import { type MachineRow, WITH_MACS } from './machine-row.ts';

export type MachineInsert = Prisma.MachineCreateManyInput & { macs: string[] };

/** Checks nothing. Gives the rows in the order of `machines`, from a few statements however many they are. */
export async function insertMachines(db: Transaction, machines: MachineInsert[]): Promise<MachineRow[]> {
  const planned = machines.map(({ macs, id = timeOrderedId(), ...columns }) => ({ macs, row: { ...columns, id } }));
  await db.machine.createMany({ data: planned.map(({ row }) => row) });
  await db.machineMac.createMany({
    data: planned.flatMap(({ macs, row }) => [...new Set(macs)].map((mac) => ({ machineId: row.id, mac }))),
  });
  const ids = planned.map(({ row }) => row.id);
  const rows = await db.machine.findMany({ where: { id: { in: ids } }, include: WITH_MACS });
  const byId = new Map(rows.map((row) => [row.id, row]));
  return ids.flatMap((id) => byId.get(id) ?? []);
}
