// Machines by the thousand, to and from the database as one text. Prisma's work on each value costs many times more.
import { Prisma, type Transaction } from '@bootline/database';
import { jsonRows } from '../common/json-rows.ts';
import { type AuditedMachine, toAudited } from './machine-row.ts';

export type WholeMachine = Prisma.MachineGetPayload<{ include: { macs: true; trials: true } }>;

const FIELDS = Object.values(Prisma.MachineScalarFieldEnum);
const TIMES = FIELDS.filter((field) => field.endsWith('At'));
const COLUMNS = FIELDS.map((field) => [field, field.replace(/[A-Z]/g, '_$&').toLowerCase()] as const);
const AS_FIELDS = Prisma.raw(COLUMNS.map(([field, column]) => `m.${column} AS "${field}"`).join(', '));

export const withIds = (ids: string[]): Prisma.Sql => Prisma.sql`m.id = ANY(${ids}::text[])`;

/** As Prisma would give them. `which` is a condition on the machine `m`. */
export async function readWholeMachines(db: Transaction, which: Prisma.Sql): Promise<WholeMachine[]> {
  const rows = await jsonRows<Record<string, unknown>>(
    db,
    Prisma.sql`
      SELECT ${AS_FIELDS},
        ARRAY(SELECT mac FROM machine_macs WHERE machine_id = m.id ORDER BY mac) AS macs,
        ARRAY(
          SELECT json_build_object('imageId', image_id, 'machineId', machine_id, 'version', version)
          FROM trials WHERE machine_id = m.id
        ) AS trials
      FROM machines m WHERE ${which}`,
  );
  for (const row of rows) {
    for (const field of TIMES) row[field] &&= new Date(row[field] as string);
    row.macs = (row.macs as string[]).map((mac) => ({ machineId: row.id, mac }));
  }
  return rows as WholeMachine[];
}

export async function readAuditedMachines(db: Transaction, ids: string[]): Promise<Map<string, AuditedMachine>> {
  return new Map((await readWholeMachines(db, withIds(ids))).map((row) => [row.id, toAudited(row)]));
}

/** For `json_populate_recordset`, which knows no defaults: what is left out is null. */
export function asTableRows(machines: Prisma.MachineCreateManyInput[]): string {
  const rows = machines.map((machine) => {
    const row: Record<string, unknown> = {};
    for (const [field, column] of COLUMNS) if (machine[field] !== Prisma.DbNull) row[column] = machine[field];
    return row;
  });
  return JSON.stringify(rows);
}
