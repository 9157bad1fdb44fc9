import {
  AuditEntry,
  AuditExportQuery,
  AuditQuery,
  AuditVerdict,
  ByEntryId,
  ChangeEntry,
  ChangeQuery,
  VerifyQuery,
} from '../audit.ts';
import { pageOf } from '../common.ts';
import type { RouteTable } from './definition.ts';

export const auditRoutes = {
  'GET /audit': {
    summary: 'List changes, sign-ins and refusals, newest first',
    role: 'admin',
    query: AuditQuery,
    response: pageOf(AuditEntry),
  },
  'GET /audit/export': {
    summary: 'Download every audit entry that matches, newest first',
    role: 'admin',
    query: AuditExportQuery,
    download: ['text/csv', 'application/json'],
  },
  'GET /audit/verify': {
    summary: "Check the audit log's hash chain",
    role: 'admin',
    query: VerifyQuery,
    response: AuditVerdict,
  },
  'GET /audit/:id': { summary: 'Read an audit entry', role: 'admin', params: ByEntryId, response: AuditEntry },
  'GET /changes': {
    summary: 'List the changes to one object or one kind of object, newest first',
    role: 'viewer',
    query: ChangeQuery,
    response: pageOf(ChangeEntry),
  },
} as const satisfies RouteTable;
