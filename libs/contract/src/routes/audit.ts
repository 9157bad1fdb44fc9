import { AuditEntry } from '../audit.ts';
import { pageOf, PageQuery } from '../common.ts';
import type { RouteTable } from './definition.ts';

export const auditRoutes = {
  'GET /audit': {
    summary: 'List changes, newest first',
    role: 'admin',
    query: PageQuery,
    response: pageOf(AuditEntry),
  },
} as const satisfies RouteTable;
