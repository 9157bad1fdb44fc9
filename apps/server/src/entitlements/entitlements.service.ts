import type { Entitlement, EntitlementPatch, EntitlementQuery, NewEntitlement, Page } from '@bootline/contract';
import { PrismaClient } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import type { Actor } from '../auth/caller.ts';
import { ChangesService } from '../changes/changes.service.ts';
import { readCursor, toPage } from '../http/paging.ts';
import { namingImage, toEntitlement, WITH_IMAGES } from './entitlement-row.ts';
import { createRule, findRule, removeRule, updateRule } from './rule-writes.ts';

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
    return findRule(this.prisma, id);
  }

  create(actor: Actor, input: NewEntitlement): Promise<Entitlement> {
    return this.changes.commit(actor, (change) => createRule(change, input));
  }

  update(actor: Actor, id: string, patch: EntitlementPatch): Promise<Entitlement> {
    return this.changes.commit(actor, (change) => updateRule(change, id, patch));
  }

  remove(actor: Actor, id: string): Promise<void> {
    return this.changes.commit(actor, (change) => removeRule(change, id));
  }
}
