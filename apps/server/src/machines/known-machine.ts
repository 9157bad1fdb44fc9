import type { Prisma } from '@bootline/database';
import type { KnownMachine } from '@bootline/policy';

/** The machines that an answer can depend on. */
export const CONFIGURED: Prisma.MachineWhereInput = {
  OR: [
    { name: { not: null } },
    { labels: { isEmpty: false } },
    { address: { not: null } },
    { chain: { not: null } },
    { dhcp: { not: {} } },
    { bootOnceId: { not: null } },
    { installedAt: { not: null } },
    { bootOnceSpentAt: { not: null } },
    { trials: { some: {} } },
  ],
};

export function toKnownMachine(row: Prisma.MachineGetPayload<{ include: { macs: true; trials: true } }>): KnownMachine {
  const { id, name, model, uuid, serial, labels, address, bootOnceId, bootOnceArmedAt, bootOnceExpiresAt } = row;
  return {
    ...{ id, name, model, uuid, serial, labels, address },
    macs: row.macs.map(({ mac }) => mac),
    chain: row.chain as KnownMachine['chain'],
    dhcp: row.dhcp as KnownMachine['dhcp'],
    bootOnce:
      bootOnceId && bootOnceArmedAt && bootOnceExpiresAt
        ? { imageId: bootOnceId, armedAt: bootOnceArmedAt.getTime(), expiresAt: bootOnceExpiresAt.getTime() }
        : null,
    installed: row.installedAt !== null,
    spentBootOnce: row.bootOnceSpentAt !== null,
    trials: Object.fromEntries(row.trials.map(({ imageId, version }) => [imageId, version])),
  };
}
