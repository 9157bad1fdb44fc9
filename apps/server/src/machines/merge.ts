import type { Prisma } from '@bootline/database';
import type { Link } from '@bootline/workers';
import type { Change } from '../changes/changes.service.ts';
import { invalidField, Problem } from '../http/problem.ts';
import { nameOf, requireReservable } from '../leases/reservation-checks.ts';
import { requireDistinguishable } from './clashes.ts';
import {
  bmcOf,
  findMachine,
  isArmed,
  type MachineRow,
  macsOf,
  MOST_LABELS,
  MOST_MACS,
  toAudited,
  WITH_MACS,
} from './machine-row.ts';
import { requireUnowned } from './ownership.ts';

/** Moves everything of the machine `otherId` to the machine `id`, and removes it. */
export async function mergeMachines(
  { db, record, touch }: Change,
  id: string,
  otherId: string,
  links: Link[],
): Promise<MachineRow> {
  if (otherId === id) throw invalidField('otherId', 'is this machine itself; choose another');
  const kept = await findMachine(db, id);
  const other = await db.machine.findUnique({ where: { id: otherId }, include: WITH_MACS });
  if (!other) throw invalidField('otherId', `there is no machine with the id "${otherId}"; it may have been removed`);
  [kept, other].forEach(requireUnowned);
  const obstacle = obstacleTo(kept, other);
  if (obstacle) throw new Problem(409, `This machine cannot be merged with ${nameOf(other)}: ${obstacle} first.`);

  const trials = await db.trial.findMany({ where: { machineId: otherId } });
  await db.trial.createMany({ data: trials.map((trial) => ({ ...trial, machineId: id })), skipDuplicates: true });
  await db.machineMac.createMany({ data: macsOf(other).map((mac) => ({ machineId: id, mac })), skipDuplicates: true });
  await db.boot.updateMany({ where: { machineId: otherId }, data: { machineId: id } });
  // Before the update, since no two rows may hold one reservation.
  await db.machine.delete({ where: { id: otherId } });
  const merged = await db.machine.update({ where: { id }, data: combine(kept, other), include: WITH_MACS });

  await requireDistinguishable(db, merged);
  if (merged.address) await requireReservable(db, { id, address: merged.address, macs: macsOf(merged) }, links);
  const absorbing = { ...toAudited(merged), mergedFrom: otherId };
  record('machines', toAudited(other), null);
  record('machines', toAudited(kept), absorbing);
  // An image's versions list the machines that try them.
  touch(
    'images',
    trials.map(({ imageId }) => imageId),
  );
  return merged;
}

const union = (a: string[], b: string[]): string[] => [...new Set([...a, ...b])];

function obstacleTo(kept: MachineRow, other: MachineRow): string | undefined {
  if (kept.address && other.address) {
    return `they have different reservations, ${kept.address} and ${other.address}. Remove one`;
  }
  if (isArmed(kept) && isArmed(other) && kept.bootOnceId !== other.bootOnceId) {
    return 'they are set to boot different images once. Disarm one';
  }
  if (union(macsOf(kept), macsOf(other)).length > MOST_MACS) {
    return `together they have more than ${MOST_MACS} MAC addresses. Remove some`;
  }
  if (union(kept.labels, other.labels).length > MOST_LABELS) {
    return `together they have more than ${MOST_LABELS} labels. Remove some`;
  }
  return undefined;
}

const later = (a: Date | null, b: Date | null): Date | null => (a && b && b > a ? b : (a ?? b));

function combine(kept: MachineRow, other: MachineRow): Prisma.MachineUncheckedUpdateInput {
  const { bootOnceId, bootOnceArmedAt, bootOnceExpiresAt } = !isArmed(kept) && isArmed(other) ? other : kept;
  const lastSeenAt = later(kept.lastSeenAt, other.lastSeenAt);
  const [recent, earlier] = lastSeenAt === kept.lastSeenAt ? [kept, other] : [other, kept];
  return {
    name: kept.name ?? other.name,
    uuid: kept.uuid ?? other.uuid,
    model: kept.model ?? other.model,
    vendor: kept.vendor ?? other.vendor,
    serial: kept.serial ?? other.serial,
    address: kept.address ?? other.address,
    chain: kept.chain ?? other.chain,
    bmc: bmcOf(kept) ?? bmcOf(other) ?? undefined,
    netboot: kept.netboot ?? other.netboot ?? undefined,
    dhcp: { ...(other.dhcp as Prisma.JsonObject), ...(kept.dhcp as Prisma.JsonObject) },
    labels: union(kept.labels, other.labels),
    ...{ bootOnceId, bootOnceArmedAt, bootOnceExpiresAt, lastSeenAt },
    // If either was installed, the machine was, and must not be offered an installer again.
    installedAt: later(kept.installedAt, other.installedAt),
    bootOnceSpentAt: later(kept.bootOnceSpentAt, other.bootOnceSpentAt),
    // Without it the machine is a stranger again, and the first to go in a flood.
    firstBootedAt: kept.firstBootedAt ?? other.firstBootedAt,
    firmware: recent.firmware ?? earlier.firmware,
    networkId: recent.networkId ?? earlier.networkId,
  };
}
