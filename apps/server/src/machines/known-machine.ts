import { Prisma, type Transaction } from '@bootline/database';
import type { KnownMachine } from '@bootline/policy';
import { batchesOf } from '../common/in-turns.ts';
import { jsonRows } from '../common/json-rows.ts';
import { withIds } from './machine-json.ts';

const IDS_PER_STATEMENT = 10_000;

export const CONFIGURED = Prisma.sql`(
  num_nonnulls(m.name, m.address, m.chain, m.boot_once_id, m.installed_at, m.boot_once_spent_at, m.netboot) > 0
  OR cardinality(m.labels) > 0 OR m.dhcp <> '{}' OR m.id IN (SELECT machine_id FROM trials)
)`;

/** The machines that an answer can depend on: all of them, or those among `ids`. */
export async function readKnownMachines(db: Transaction, ids?: string[]): Promise<KnownMachine[]> {
  if (!ids) return read(db, CONFIGURED);
  const pages: KnownMachine[][] = [];
  for (const batch of batchesOf(ids, IDS_PER_STATEMENT))
    pages.push(await read(db, Prisma.sql`${withIds(batch)} AND ${CONFIGURED}`));
  return pages.flat();
}

/** Already in the snapshot's shape: an import can change 100,000 at once. */
async function read(db: Transaction, which: Prisma.Sql): Promise<KnownMachine[]> {
  const machines = await jsonRows<KnownMachine>(
    db,
    Prisma.sql`
      SELECT id, name, model, uuid, serial, labels, address, chain, dhcp, netboot,
        ARRAY(SELECT mac FROM machine_macs WHERE machine_id = m.id) AS macs,
        CASE WHEN num_nulls(boot_once_id, boot_once_armed_at, boot_once_expires_at) = 0 THEN json_build_object(
          'imageId', boot_once_id,
          'armedAt', round(extract(epoch FROM boot_once_armed_at) * 1000),
          'expiresAt', round(extract(epoch FROM boot_once_expires_at) * 1000)
        ) END AS "bootOnce",
        installed_at IS NOT NULL AS installed, boot_once_spent_at IS NOT NULL AS "spentBootOnce",
        coalesce(tried.versions, '{}') AS trials
      FROM machines m
      LEFT JOIN (SELECT machine_id, json_object_agg(image_id, version) AS versions FROM trials GROUP BY machine_id) tried
        ON tried.machine_id = m.id
      WHERE ${which}`,
  );
  for (const machine of machines) {
    machine.macs.sort();
    machine.netboot ??= undefined;
  }
  return machines;
}
