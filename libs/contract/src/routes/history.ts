import { Boot } from '../boots.ts';
import { pageOf } from '../common.ts';
import { BootQuery } from '../history.ts';
import type { RouteTable } from './definition.ts';

export const historyRoutes = {
  'GET /boots': { summary: 'List boots, newest first', role: 'viewer', query: BootQuery, response: pageOf(Boot) },
} as const satisfies RouteTable;
