import type { Lease } from '@bootline/contract';
import type { Lease as LeaseRow, Prisma, Transaction } from '@bootline/database';
import { owningAny, toMachine, WITH_MACS } from '../machines/machine-row.ts';

export function inForceAt(now: Date): Prisma.LeaseWhereInput {
  return { state: 'active', OR: [{ expiresAt: null }, { expiresAt: { gt: now } }] };
}

/** Gives the function that shows these rows, each with its machine if its MAC address leaves no doubt. */
export async function leaseViewer(db: Transaction, rows: LeaseRow[], now: Date): Promise<(row: LeaseRow) => Lease> {
  const where = owningAny(rows.map(({ mac }) => mac));
  const machines = (await db.machine.findMany({ where, include: WITH_MACS })).map(toMachine);
  return ({ address, mac, networkId, hostName, state, expiresAt }) => {
    const owners = state === 'declined' ? [] : machines.filter(({ macs }) => macs.includes(mac));
    const machine = owners.length === 1 ? owners[0] : owners.find((owner) => owner.address === address);
    const lapsed = state !== 'released' && expiresAt !== null && expiresAt <= now;
    return {
      ...{ id: address, address, mac, networkId, hostName },
      machineId: machine?.id ?? null,
      machineName: machine?.name ?? null,
      state: lapsed ? 'expired' : (state as Lease['state']),
      expiresAt: expiresAt?.toISOString() ?? null,
    };
  };
}
