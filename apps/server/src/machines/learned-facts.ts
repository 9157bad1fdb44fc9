import type { Change } from '../changes/changes.service.ts';
import { storableJson } from '../common/storable.ts';
import { type MachineRow, toAudited, WITH_MACS } from './machine-row.ts';
import type { Sightings } from './sightings.ts';

/** Fills in what machines have said of themselves, in a few statements however many they are. Only blanks change. */
export async function saveLearned({ db, record }: Change, learned: Sightings['learned']): Promise<void> {
  const read = (): Promise<MachineRow[]> =>
    db.machine.findMany({ where: { id: { in: [...learned.keys()] } }, include: WITH_MACS });
  const before = new Map((await read()).map((row) => [row.id, toAudited(row)]));
  const rows = [...learned].map(([id, facts]) => ({ id, ...facts }));
  await db.$executeRaw`
    UPDATE machines
    SET model = coalesce(machines.model, said.model), uuid = coalesce(machines.uuid, said.uuid),
      vendor = coalesce(machines.vendor, said.vendor), serial = coalesce(machines.serial, said.serial)
    FROM json_to_recordset(${storableJson(rows)}::text::json) AS said(id text, model text, uuid text, vendor text, serial text)
    WHERE machines.id = said.id`;
  for (const row of await read()) record('machines', before.get(row.id) ?? null, toAudited(row));
}
