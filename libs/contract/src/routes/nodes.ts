import { ById, pageOf, PageQuery } from '../common.ts';
import { ServerNode } from '../nodes.ts';
import type { RouteTable } from './definition.ts';

export const nodeRoutes = {
  'GET /nodes': {
    summary: 'List the nodes on this database',
    role: 'viewer',
    query: PageQuery,
    response: pageOf(ServerNode),
  },
  'GET /nodes/:id': { summary: 'Read a node', role: 'viewer', params: ById, response: ServerNode },
  'DELETE /nodes/:id': { summary: 'Forget a node that is no longer running', role: 'admin', params: ById },
} as const satisfies RouteTable;
