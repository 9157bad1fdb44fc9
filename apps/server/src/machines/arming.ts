import type { MachinePatch } from '@bootline/contract';
import type { Transaction } from '@bootline/database';
import { type Firmware, macArchitectureOf, type PolicyImage } from '@bootline/policy';
import { SNAPSHOT_READERS } from '../changes/snapshot-rows.ts';
import { DAY_MS } from '../common/time.ts';
import { invalidField } from '../http/problem.ts';
import { nameOf } from '../leases/reservation-checks.ts';
import { isArmed, type MachineRow } from './machine-row.ts';

const LONGEST_MS = 366 * DAY_MS;

export type ArmingPatch = Pick<MachinePatch, 'bootOnce' | 'bootOnceExpiresAt' | 'installedAt'>;

export interface ArmingColumns {
  bootOnceId?: string | null;
  bootOnceArmedAt?: Date;
  bootOnceExpiresAt?: Date | null;
  installedAt?: null;
  bootOnceSpentAt?: null;
}

/** The time of arming stays, so that the next one can be later even if the clock has been set back. */
export const DISARMED = { bootOnceId: null, bootOnceExpiresAt: null } as const;

/** What to write to all of `machines`, which is empty for one that is being added. `prefix` leads the fields' names in errors. */
export async function armingColumns(
  db: Transaction,
  machines: MachineRow[],
  { bootOnce, bootOnceExpiresAt, installedAt }: ArmingPatch,
  prefix = '',
): Promise<ArmingColumns> {
  const uninstalled = installedAt === null ? { installedAt, bootOnceSpentAt: null } : {};
  const expiryField = `${prefix}bootOnceExpiresAt`;
  if (bootOnce) {
    await requireStartable(db, machines, bootOnce, `${prefix}bootOnce`);
    const afterTheLast = machines.map(({ bootOnceArmedAt }) => (bootOnceArmedAt?.getTime() ?? 0) + 1);
    return {
      ...uninstalled,
      bootOnceId: bootOnce,
      bootOnceArmedAt: new Date(Math.max(Date.now(), ...afterTheLast)),
      bootOnceExpiresAt: bootOnceExpiresAt ? expiry(bootOnceExpiresAt, expiryField) : new Date(Date.now() + DAY_MS),
    };
  }
  if (bootOnceExpiresAt === undefined) return { ...uninstalled, ...(bootOnce === null && DISARMED) };
  if (bootOnce === null || machines.length === 0 || !machines.every(isArmed)) {
    throw invalidField(expiryField, 'applies only to a machine that is armed; give an image in bootOnce as well');
  }
  return { ...uninstalled, bootOnceExpiresAt: expiry(bootOnceExpiresAt, expiryField) };
}

function expiry(text: string, field: string): Date {
  const time = new Date(text);
  const ahead = time.getTime() - Date.now();
  if (ahead <= 0) throw invalidField(field, `must be in the future, and it is ${new Date().toISOString()} here`);
  if (ahead > LONGEST_MS) throw invalidField(field, 'must be at most a year from now');
  return time;
}

async function requireStartable(db: Transaction, machines: MachineRow[], id: string, field: string): Promise<void> {
  const [image] = await SNAPSHOT_READERS.images(db, { id: { in: [id] } });
  if (!image) throw invalidField(field, `there is no image with the id "${id}"; choose one from the list of images`);
  const unfit = machines.filter(({ firmware }) => firmware && !canStart(firmware as Firmware, image));
  const [first] = unfit;
  if (!first) return;
  const others = unfit.length > 1 ? `, nor by ${unfit.length - 1} more of these machines` : '';
  const meantFor = image.kind === 'nbi' ? `Macs (${image.nbi.architectures.join(', ')})` : image.fits.join(', ');
  throw invalidField(
    field,
    `"${image.name}" is for ${meantFor || 'no firmware'} and cannot be started by ${nameOf(first)}, ` +
      `whose firmware was ${first.firmware} at its last boot${others}; choose another image`,
  );
}

function canStart(firmware: Firmware, image: PolicyImage): boolean {
  if (firmware === 'unknown') return true;
  if (image.kind !== 'nbi') return image.fits.includes(firmware);
  const architecture = macArchitectureOf(firmware);
  return architecture !== undefined && image.nbi.architectures.includes(architecture);
}
