import { ById } from '../common.ts';
import { ReadinessQuery, ReadinessReport } from '../readiness.ts';
import type { RouteTable } from './definition.ts';

export const readinessRoutes = {
  'GET /readiness': {
    summary: 'Check the server and every network for what would stop a boot',
    role: 'viewer',
    query: ReadinessQuery,
    response: ReadinessReport,
  },
  'GET /networks/:id/readiness': {
    summary: 'Check the server and one network for what would stop a boot',
    role: 'viewer',
    params: ById,
    query: ReadinessQuery,
    response: ReadinessReport,
  },
} as const satisfies RouteTable;
