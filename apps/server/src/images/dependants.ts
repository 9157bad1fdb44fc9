import type { Prisma, Transaction } from '@bootline/database';
import { someOf } from '../common/words.ts';
import { namingImage } from '../entitlements/entitlement-row.ts';
import type { ImageRow } from './image-row.ts';

const MAX_NAMED = 10;

/** Why an image cannot be removed, naming everything that would lose it. Empty when it can be. */
export async function whyKept(db: Transaction, row: ImageRow): Promise<string> {
  const { id, name } = row;
  if (row.realPath) {
    return (
      `"${name}" is a bundle in a library folder, which Bootline never writes to. ` +
      `Switch it off, or remove ${row.libraryPath} from ${row.libraryRoot}.`
    );
  }
  const rules = await db.entitlement.findMany({
    where: namingImage(id),
    orderBy: { position: 'asc' },
    select: { name: true },
  });
  const armed = await nameMachines(db, {
    bootOnceId: id,
    OR: [{ bootOnceExpiresAt: null }, { bootOnceExpiresAt: { gt: new Date() } }],
  });
  const trying = await nameMachines(db, { trials: { some: { imageId: id } } });
  const ruleNames = listOf(
    rules.map((rule) => `"${rule.name}"`),
    rules.length,
  );
  const reasons = [
    ruleNames && `These rules name "${name}": ${ruleNames}. Change or remove them first.`,
    armed && `These machines are set to boot "${name}" once: ${armed}. Cancel that first.`,
    trying && `These machines are trying a version of "${name}": ${trying}. End the trial first.`,
  ].filter(Boolean);
  return reasons.join(' ');
}

/** Empty when there are none. */
export async function nameMachines(db: Transaction, where: Prisma.MachineWhereInput): Promise<string> {
  const machines = await db.machine.findMany({
    where,
    include: { macs: true },
    orderBy: { id: 'asc' },
    take: MAX_NAMED,
  });
  const names = machines.map(({ id, name, macs }) => (name ? `"${name}"` : (macs[0]?.mac ?? id)));
  return listOf(names, await db.machine.count({ where }));
}

export function listOf(names: string[], total = names.length): string {
  return someOf(names, MAX_NAMED, total);
}
