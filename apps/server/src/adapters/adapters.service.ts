import { Id, type Page, type PageQuery } from '@bootline/contract';
import { PrismaClient } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import type { Actor } from '../auth/caller.ts';
import { ChangesService } from '../changes/changes.service.ts';
import { readCursor, toPage } from '../http/paging.ts';
import { found } from '../http/problem.ts';

type Adapter = { id: string };

@Injectable()
export class AdaptersService {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly changes: ChangesService,
  ) {}

  async list({ limit, cursor }: PageQuery): Promise<Page<Adapter>> {
    const rows = await this.prisma.adapter.findMany({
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
  mark(actor: Actor, mac: string): Promise<Adapter> {
    return this.changes.commit(actor, async ({ db, record }) => {
      const adapter = { id: mac };
      const { count } = await db.adapter.createMany({ data: adapter, skipDuplicates: true });
      if (count > 0) record('adapters', null, adapter);
      return adapter;
    });
  }

  unmark(actor: Actor, mac: string): Promise<void> {
    return this.changes.commit(actor, async ({ db, record }) => {
      const where = { id: mac };
      record('adapters', found(await db.adapter.findUnique({ where }), 'shared adapter', mac), null);
      await db.adapter.delete({ where });
    });
  }
}
