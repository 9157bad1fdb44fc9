import { type Boot, type BootQuery, Id, type Page, Timestamp } from '@bootline/contract';
import { type Prisma, PrismaClient } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { toBoot, WITH_MACHINE } from '../boots/boot-row.ts';
import { containing, containingMac } from '../common/search.ts';
import { readCursor, toPage } from '../http/paging.ts';

const CURSOR = z.tuple([Timestamp.startsWith('2'), Id]);

@Injectable()
export class HistoryService {
  constructor(private readonly prisma: PrismaClient) {}

  async list({ q, limit, cursor, ...filters }: BootQuery): Promise<Page<Boot>> {
    const after = readCursor(cursor, CURSOR);
    const rows = await this.prisma.boot.findMany({
      where: {
        ...filters,
        OR: q ? searching(q) : undefined,
        // The plain bound lets the index start at the cursor; NOT then drops the ties that were already shown.
        ...(after && { startedAt: { lte: after[0] }, NOT: { startedAt: after[0], id: { gte: after[1] } } }),
      },
      orderBy: [{ startedAt: 'desc' }, { id: 'desc' }],
      take: limit + 1,
      include: WITH_MACHINE,
    });
    return toPage(rows, limit, ({ startedAt, id }) => [startedAt, id], toBoot);
  }
}

function searching(text: string): Prisma.BootWhereInput[] {
  return [
    { mac: containingMac(text) },
    { model: containing(text) },
    { imageName: containing(text) },
    { address: containing(text) },
    { machine: { name: containing(text) } },
  ];
}
