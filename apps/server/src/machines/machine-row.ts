import type { Machine } from '@bootline/contract';
import type { Prisma } from '@bootline/database';

export const WITH_MACS = { macs: { orderBy: { mac: 'asc' } } } as const;
export type MachineRow = Prisma.MachineGetPayload<{ include: typeof WITH_MACS }>;

export function toMachine({
  id,
  name,
  macs,
  uuid,
  model,
  labels,
  address,
  chain,
  dhcp,
  lastSeenAt,
  createdAt,
}: MachineRow): Machine {
  return {
    id,
    name,
    macs: macs.map(({ mac }) => mac),
    uuid,
    model,
    labels,
    address,
    chain: chain as Machine['chain'],
    dhcp: dhcp as Machine['dhcp'],
    lastSeenAt: lastSeenAt?.toISOString() ?? null,
    createdAt: createdAt.toISOString(),
  };
}

export function owningAny(macs: string[]): Prisma.MachineWhereInput {
  return { macs: { some: { mac: { in: macs } } } };
}
