import { Id, type Page, type PageQuery } from '@bootline/contract';
import { PrismaClient } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import type { Actor } from '../auth/caller.ts';
import { ChangesService } from '../changes/changes.service.ts';
import { readCursor, toPage } from '../http/paging.ts';
import { found } from '../http/problem.ts';

type SharedAdapter = { id: string };

@Injectable()
export class SharedAdaptersService {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly changes: ChangesService,
  ) {}

  async list({ limit, cursor }: PageQuery): Promise<Page<SharedAdapter>> {
    const rows = await this.prisma.sharedAdapter.findMany({
      where: { id: { gt: readCursor(cursor, Id) } },
      orderBy: { id: 'asc' },
      take: limit + 1,
    });
    return toPage(
      rows,
      limit,
      ({ id }) => id,
      ({ id }) => ({ id }),
    );
  }

  /** Marking it again changes nothing. */
  mark(actor: Actor, mac: string): Promise<SharedAdapter> {
    return this.changes.commit(actor, async ({ db, record }) => {
      const adapter = { id: mac };
      const { count } = await db.sharedAdapter.createMany({ data: adapter, skipDuplicates: true });
      if (count > 0) record('shared-adapters', null, adapter);
      return adapter;
    });
  }

  unmark(actor: Actor, mac: string): Promise<void> {
    return this.changes.commit(actor, async ({ db, record }) => {
      const where = { id: mac };
      record('shared-adapters', found(await db.sharedAdapter.findUnique({ where }), 'shared adapter', mac), null);
      await db.sharedAdapter.delete({ where });
    });
  }
}
