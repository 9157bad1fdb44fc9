import { Prisma, type Transaction } from '@bootline/database';
import type { Link } from '@bootline/workers';
import { jsonRows } from '../common/json-rows.ts';
import { readNetworks } from '../configuration/stored.ts';
import { inForceAt } from '../leases/lease-row.ts';
import type { MachineState } from './machine-state.ts';
import type { Surroundings } from './plan-machines.ts';

const PAGE_SIZE = 5000;

export async function readSurroundings(db: Transaction, links: Link[]): Promise<Surroundings> {
  const leases = await db.lease.findMany({
    where: inForceAt(new Date()),
    select: { address: true, mac: true, expiresAt: true },
  });
  const machines: MachineState[] = [];
  for (let page = await pageAfter(db, ''); page.length > 0; page = await pageAfter(db, page.at(-1)?.id ?? ''))
    machines.push(...page);
  return {
    links,
    machines,
    adapters: new Set((await db.sharedAdapter.findMany()).map(({ id }) => id)),
    networks: await readNetworks(db),
    leases: new Map(leases.map((lease) => [lease.address, lease])),
  };
}

async function pageAfter(db: Transaction, id: string): Promise<MachineState[]> {
  const machines = await jsonRows<MachineState>(
    db,
    Prisma.sql`
      SELECT id, name, address, labels, vendor, model, serial, uuid, chain, dhcp, netboot, firmware, source,
        source_entry AS "sourceEntry", network_id AS "networkId",
        ARRAY(SELECT mac FROM machine_macs WHERE machine_id = m.id) AS macs,
        num_nonnulls(installed_at, boot_once_id, boot_once_spent_at, bmc) > 0
          OR id IN (SELECT machine_id FROM trials) AS irreplaceable
      FROM (SELECT * FROM machines WHERE id > ${id} ORDER BY id LIMIT ${PAGE_SIZE}::int) m`,
    Prisma.sql`id`,
  );
  // Here, since the database would set up a sort for each machine.
  for (const { macs } of machines) macs.sort();
  return machines;
}
