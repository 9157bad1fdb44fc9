import type { Machine } from '@bootline/contract';
import type { Prisma, Transaction } from '@bootline/database';
import { found } from '../http/problem.ts';
import type { StoredBmc } from '../power/stored-bmc.ts';
import { modelNameOf } from './model-names.ts';

/** As the API allows in one request. */
export const MOST_MACS = 64;
export const MOST_LABELS = 200;

export const WITH_MACS = { macs: { orderBy: { mac: 'asc' } } } as const;
export type MachineRow = Prisma.MachineGetPayload<{ include: typeof WITH_MACS }>;

export async function findMachine(db: Transaction, id: string): Promise<MachineRow> {
  return found(await db.machine.findUnique({ where: { id }, include: WITH_MACS }), 'machine', id);
}

export const macsOf = ({ macs }: Pick<MachineRow, 'macs'>): string[] => macs.map(({ mac }) => mac);

export const bmcOf = ({ bmc }: Pick<MachineRow, 'bmc'>): StoredBmc | null => bmc as StoredBmc | null;

export function isArmed({ bootOnceId, bootOnceExpiresAt }: MachineRow): boolean {
  return bootOnceId !== null && bootOnceExpiresAt !== null && bootOnceExpiresAt.getTime() > Date.now();
}

const timestamp = (time: Date | null): string | null => time?.toISOString() ?? null;

/** What the machine's own row says. Its clashes depend on other rows. */
export function toMachine(row: MachineRow): Omit<Machine, 'clashes'> {
  const { id, name, uuid, model, labels, address, vendor, serial, firmware, networkId } = row;
  const bmc = bmcOf(row);
  const armed = isArmed(row);
  return {
    ...{ id, name, macs: macsOf(row), uuid, model, modelName: modelNameOf(model) },
    ...{ vendor, serial, firmware, networkId, labels, address },
    chain: row.chain as Machine['chain'],
    dhcp: row.dhcp as Machine['dhcp'],
    netboot: row.netboot as Machine['netboot'],
    source: row.source,
    bootOnce: armed ? row.bootOnceId : null,
    bootOnceArmedAt: armed ? timestamp(row.bootOnceArmedAt) : null,
    bootOnceExpiresAt: armed ? timestamp(row.bootOnceExpiresAt) : null,
    installedAt: timestamp(row.installedAt),
    bmc: bmc && { url: bmc.url, username: bmc.username, fingerprint: bmc.fingerprint },
    lastSeenAt: timestamp(row.lastSeenAt),
    createdAt: row.createdAt.toISOString(),
  };
}

export type AuditedMachine = Omit<Machine, 'clashes'> & Record<'bootOnceSpentAt' | 'bmcPasswordSetAt', string | null>;

/** A write that leaves this unchanged is neither audited nor passed to the workers, so it also holds what the API hides. */
export function toAudited(row: MachineRow): AuditedMachine {
  return {
    ...toMachine(row),
    bootOnce: row.bootOnceId,
    bootOnceExpiresAt: timestamp(row.bootOnceExpiresAt),
    bootOnceArmedAt: timestamp(row.bootOnceArmedAt),
    bootOnceSpentAt: timestamp(row.bootOnceSpentAt),
    bmcPasswordSetAt: bmcOf(row)?.passwordSetAt ?? null,
  };
}

export function owningAny(macs: string[]): Prisma.MachineWhereInput {
  return { macs: { some: { mac: { in: macs } } } };
}
