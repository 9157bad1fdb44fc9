import type { Entitlement, EntitlementPatch, EntitlementQuery, NewEntitlement, Page } from '@bootline/contract';
import { PrismaClient, type Transaction } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import type { Actor } from '../auth/caller.ts';
import { type Change, ChangesService } from '../changes/changes.service.ts';
import { readCursor, toPage } from '../http/paging.ts';
import { found, invalidFields, Problem } from '../http/problem.ts';
import { namingImage, toEntitlement, WITH_IMAGES } from './entitlement-row.ts';

const MAX_RULES = 20_000;

@Injectable()
export class EntitlementsService {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly changes: ChangesService,
  ) {}

  async list({ imageId, limit, cursor }: EntitlementQuery): Promise<Page<Entitlement>> {
    // A deny that lists no image bears on every one.
    const bearsOn = (id: string): object => ({ OR: [...namingImage(id).OR, { effect: 'deny', images: { none: {} } }] });
    const rows = await this.prisma.entitlement.findMany({
      where: { position: { gt: readCursor(cursor, z.int32()) }, ...(imageId && bearsOn(imageId)) },
      orderBy: { position: 'asc' },
      take: limit + 1,
      include: WITH_IMAGES,
    });
    return toPage(rows, limit, ({ position }) => position, toEntitlement);
  }

  get(id: string): Promise<Entitlement> {
    return find(this.prisma, id);
  }

  create(actor: Actor, input: NewEntitlement): Promise<Entitlement> {
    return this.changes.commit(actor, async (change) => {
      const { db } = change;
      const { imageIds = [], position, ...fields } = input;
      await check(db, { defaultImageId: null, ...fields, imageIds });
      const { _count, _max } = await db.entitlement.aggregate({ _count: true, _max: { position: true } });
      if (_count >= MAX_RULES)
        throw new Problem(409, `There can be ${MAX_RULES} rules. Merge some: one can list many MACs.`);

      if (position !== undefined) await makeRoom(change, position);
      const data = {
        ...fields,
        position: position ?? (_max.position ?? -1) + 1,
        images: { create: imageRows(imageIds) },
      };
      const rule = toEntitlement(await db.entitlement.create({ data, include: WITH_IMAGES }));
      change.record('entitlements', null, rule);
      return rule;
    });
  }

  update(actor: Actor, id: string, patch: EntitlementPatch): Promise<Entitlement> {
    return this.changes.commit(actor, async (change) => {
      const { db } = change;
      const { imageIds, ...fields } = patch;
      const before = await find(db, id);
      await check(db, { ...before, ...patch });

      if (fields.position !== undefined && fields.position !== before.position) await makeRoom(change, fields.position);
      const data = { ...fields, images: imageIds && { deleteMany: {}, create: imageRows(imageIds) } };
      const after = toEntitlement(await db.entitlement.update({ where: { id }, data, include: WITH_IMAGES }));
      change.record('entitlements', before, after);
      return after;
    });
  }

  remove(actor: Actor, id: string): Promise<void> {
    return this.changes.commit(actor, async ({ db, record }) => {
      record('entitlements', await find(db, id), null);
      await db.entitlement.delete({ where: { id } });
    });
  }
}

const imageRows = (ids: string[]): { imageId: string }[] => [...new Set(ids)].map((imageId) => ({ imageId }));

async function find(db: Transaction, id: string): Promise<Entitlement> {
  return toEntitlement(
    found(await db.entitlement.findUnique({ where: { id }, include: WITH_IMAGES }), 'entitlement', id),
  );
}

async function check(
  db: Transaction,
  rule: Pick<Entitlement, 'effect' | 'imageIds' | 'defaultImageId'>,
): Promise<void> {
  const { effect, imageIds, defaultImageId } = rule;
  const named = imageIds.map((id, index) => ({ id, field: `imageIds.${index}` }));
  if (defaultImageId) named.push({ id: defaultImageId, field: 'defaultImageId' });
  const images = await db.image.findMany({ where: { id: { in: named.map(({ id }) => id) } }, select: { id: true } });
  const errors = named
    .filter(({ id }) => !images.some((image) => image.id === id))
    .map(({ id, field }) => ({ field, message: `there is no image with the id "${id}"` }));
  if (effect === 'deny' && defaultImageId)
    errors.push({ field: 'defaultImageId', message: 'must be null on a deny rule' });
  if (errors.length > 0) throw invalidFields(errors);
}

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
