import { type Boot, type BootQuery, Id, type Page, Timestamp } from '@bootline/contract';
import { PrismaClient, type Transaction } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { toBoot, WITH_MACHINE } from '../boots/boot-row.ts';
import { readCursor, toPage } from '../http/paging.ts';
import { findBoots } from './boot-search.ts';

const CURSOR = z
  .tuple([Timestamp.startsWith('2'), Id])
  .transform(([startedAt, id]) => ({ startedAt: new Date(startedAt), id }));

@Injectable()
export class HistoryService {
  constructor(private readonly prisma: PrismaClient) {}

  async list({ limit, cursor, ...filter }: BootQuery): Promise<Page<Boot>> {
    const keys = await findBoots(this.prisma, filter, readCursor(cursor, CURSOR), limit + 1);
    const { items: ids, next } = toPage(
      keys,
      limit,
      ({ startedAt, id }) => [startedAt, id],
      ({ id }) => id,
    );
    const boots = await readBoots(this.prisma, ids);
    return { items: ids.flatMap((id) => boots.get(id) ?? []), next };
  }
}

/** Retention may have deleted one since its id was read. */
export async function readBoots(db: Transaction, ids: string[]): Promise<Map<string, Boot>> {
  const rows = await db.boot.findMany({ where: { id: { in: ids } }, include: WITH_MACHINE });
  return new Map(rows.map((row) => [row.id, toBoot(row)]));
}
