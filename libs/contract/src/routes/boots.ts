import { BootWithEvents, TestBootRequest, TestBootResult } from '../boots.ts';
import { ById } from '../common.ts';
import type { RouteTable } from './definition.ts';

export const bootRoutes = {
  'GET /boots/:id': { summary: 'Read a boot with its events', role: 'viewer', params: ById, response: BootWithEvents },
  'POST /test-boots': {
    summary: 'Play a Mac against this server; answers when it has finished',
    role: 'operator',
    body: TestBootRequest,
    response: TestBootResult,
  },
} as const satisfies RouteTable;
