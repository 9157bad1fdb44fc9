import type { AuditEntry, Page, PageQuery } from '@bootline/contract';
import { type AuditEntry as AuditRow, PrismaClient } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { readCursor, toPage } from '../http/paging.ts';

@Injectable()
export class AuditService {
  constructor(private readonly prisma: PrismaClient) {}

  async list({ limit, cursor }: PageQuery): Promise<Page<AuditEntry>> {
    const where = { id: { lt: readCursor(cursor, z.int32()) } };
    const rows = await this.prisma.auditEntry.findMany({ where, orderBy: { id: 'desc' }, take: limit + 1 });
    return toPage(rows, limit, ({ id }) => id, toEntry);
  }
}

function toEntry({ id, at, actor, address, action, resource, resourceId, before, after }: AuditRow): AuditEntry {
  return { id: String(id), at: at.toISOString(), actor, address, action, resource, resourceId, before, after };
}
