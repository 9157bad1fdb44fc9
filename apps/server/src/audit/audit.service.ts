import type { AuditEntry, AuditQuery, AuditVerdict, ChangeEntry, ChangeQuery, Page } from '@bootline/contract';
import { PrismaClient } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { readCursor, toPage } from '../http/paging.ts';
import { Problem } from '../http/problem.ts';
import { findEntryIds } from './audit-search.ts';
import { toChangeEntry, toEntry } from './entry-row.ts';
import { verifyChain } from './verify.ts';

@Injectable()
export class AuditService {
  constructor(private readonly prisma: PrismaClient) {}

  async list({ limit, cursor, ...filter }: AuditQuery): Promise<Page<AuditEntry>> {
    const ids = await findEntryIds(this.prisma, filter, readCursor(cursor, z.int32()), limit + 1);
    const rows = await this.prisma.auditEntry.findMany({ where: { id: { in: ids } }, orderBy: { id: 'desc' } });
    return toPage(rows, limit, ({ id }) => id, toEntry);
  }

  async get(id: string): Promise<AuditEntry> {
    const row = await this.prisma.auditEntry.findUnique({ where: { id: Number(id) } });
    if (!row) throw new Problem(404, `There is no audit entry ${id}.`);
    return toEntry(row);
  }

  async changes({ limit, cursor, resource, resourceId }: ChangeQuery): Promise<Page<ChangeEntry>> {
    const where = { resource, resourceId, action: { not: 'refused' }, id: { lt: readCursor(cursor, z.int32()) } };
    const rows = await this.prisma.auditEntry.findMany({ where, orderBy: { id: 'desc' }, take: limit + 1 });
    return toPage(rows, limit, ({ id }) => id, toChangeEntry);
  }

  verify(earlierHead: string | undefined): Promise<AuditVerdict> {
    return verifyChain(this.prisma, earlierHead);
  }
}
