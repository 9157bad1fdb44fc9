import type { Entitlement, EntitlementPatch, NewEntitlement } from '@bootline/contract';
import type { Prisma, Transaction } from '@bootline/database';
import type { Change } from '../changes/changes.service.ts';
import { found, Problem } from '../http/problem.ts';
import { toEntitlement, WITH_IMAGES } from './entitlement-row.ts';
import { checkRule } from './rule-checks.ts';

export const MAX_RULES = 20_000;

export async function findRule(db: Transaction, id: string): Promise<Entitlement> {
  return toEntitlement(
    found(await db.entitlement.findUnique({ where: { id }, include: WITH_IMAGES }), 'entitlement', id),
  );
}

export async function createRule(change: Change, input: NewEntitlement): Promise<Entitlement> {
  const { db } = change;
  const { imageIds = [], position, ...fields } = input;
  await checkRule(db, { defaultImageId: null, ...fields, imageIds });
  const { _count, _max } = await db.entitlement.aggregate({ _count: true, _max: { position: true } });
  if (_count >= MAX_RULES)
    throw new Problem(409, `There can be ${MAX_RULES} rules. Merge some: one can list many MACs.`);

  if (position !== undefined) await makeRoom(change, position);
  const data = {
    ...fields,
    variables: asJson(fields),
    position: position ?? (_max.position ?? -1) + 1,
    images: { create: imageRows(imageIds) },
  };
  const rule = toEntitlement(await db.entitlement.create({ data, include: WITH_IMAGES }));
  change.record('entitlements', null, rule);
  return rule;
}

export async function updateRule(change: Change, id: string, patch: EntitlementPatch): Promise<Entitlement> {
  const { db } = change;
  const { imageIds, ...fields } = patch;
  const before = await findRule(db, id);
  // A stored match may name a network that has since been removed, which must not block other edits.
  await checkRule(db, { ...before, match: {}, ...patch });

  if (fields.position !== undefined && fields.position !== before.position) await makeRoom(change, fields.position);
  const data = {
    ...fields,
    variables: asJson(fields),
    images: imageIds && { deleteMany: {}, create: imageRows(imageIds) },
  };
  const after = toEntitlement(await db.entitlement.update({ where: { id }, data, include: WITH_IMAGES }));
  change.record('entitlements', before, after);
  return after;
}

export async function removeRule({ db, record }: Change, id: string): Promise<void> {
  record('entitlements', await findRule(db, id), null);
  await db.entitlement.delete({ where: { id } });
}

const asJson = ({ variables }: EntitlementPatch): Prisma.InputJsonObject | undefined =>
  variables as Prisma.InputJsonObject | undefined;

const imageRows = (ids: string[]): { imageId: string }[] => [...new Set(ids)].map((imageId) => ({ imageId }));

/** No two rules share a position, so the one that is there, and all after it, move down. */
async function makeRoom({ db, touch }: Change, position: number): Promise<void> {
  if ((await db.entitlement.count({ where: { position } })) === 0) return;
  const moved = await db.entitlement.updateManyAndReturn({
    where: { position: { gte: position } },
    data: { position: { increment: 1 } },
    select: { id: true },
  });
  touch(
    'entitlements',
    moved.map(({ id }) => id),
  );
}
