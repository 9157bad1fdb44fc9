import { Prisma, type Transaction } from '@bootline/database';
import type { KnownMachine } from '@bootline/policy';
import { readWholeMachines, type WholeMachine, withIds } from './machine-json.ts';

const CONFIGURED = Prisma.sql`(
  num_nonnulls(m.name, m.address, m.chain, m.boot_once_id, m.installed_at, m.boot_once_spent_at, m.netboot) > 0
  OR cardinality(m.labels) > 0 OR m.dhcp <> '{}' OR m.id IN (SELECT machine_id FROM trials)
)`;

/** The machines that an answer can depend on: all of them, or those among `ids`. */
export async function readKnownMachines(db: Transaction, ids?: string[]): Promise<KnownMachine[]> {
  const which = ids ? Prisma.sql`${withIds(ids)} AND ${CONFIGURED}` : CONFIGURED;
  return (await readWholeMachines(db, which)).map(toKnownMachine);
}

function toKnownMachine(row: WholeMachine): KnownMachine {
  const { id, name, model, uuid, serial, labels, address, bootOnceId, bootOnceArmedAt, bootOnceExpiresAt } = row;
  return {
    ...{ id, name, model, uuid, serial, labels, address },
    macs: row.macs.map(({ mac }) => mac),
    chain: row.chain as KnownMachine['chain'],
    dhcp: row.dhcp as KnownMachine['dhcp'],
    ...(row.netboot !== null && { netboot: row.netboot as unknown as KnownMachine['netboot'] }),
    bootOnce:
      bootOnceId && bootOnceArmedAt && bootOnceExpiresAt
        ? { imageId: bootOnceId, armedAt: bootOnceArmedAt.getTime(), expiresAt: bootOnceExpiresAt.getTime() }
        : null,
    installed: row.installedAt !== null,
    spentBootOnce: row.bootOnceSpentAt !== null,
    trials: Object.fromEntries(row.trials.map(({ imageId, version }) => [imageId, version])),
  };
}
