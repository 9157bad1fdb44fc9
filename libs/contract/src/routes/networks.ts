import { ById, pageOf, PageQuery } from '../common.ts';
import { HostInterface, NewInterface } from '../interfaces.ts';
import { DhcpSnippet, Lease, LeaseQuery, Network, NetworkPatch, NewNetwork } from '../networks.ts';
import type { RouteTable } from './definition.ts';

export const networkRoutes = {
  'GET /networks': { summary: 'List networks', role: 'viewer', query: PageQuery, response: pageOf(Network) },
  'POST /networks': {
    summary: 'Add a network behind a relay',
    role: 'admin',
    body: NewNetwork,
    response: Network,
    creates: true,
  },
  'GET /networks/:id': { summary: 'Read a network', role: 'viewer', params: ById, response: Network },
  'PATCH /networks/:id': {
    summary: 'Change a network',
    role: 'admin',
    params: ById,
    body: NetworkPatch,
    response: Network,
  },
  'DELETE /networks/:id': { summary: 'Remove a network and its leases', role: 'admin', params: ById },
  'GET /networks/:id/snippets': {
    summary: 'Lines for another DHCP server',
    role: 'viewer',
    params: ById,
    query: PageQuery,
    response: pageOf(DhcpSnippet),
  },
  'GET /interfaces': {
    summary: "List this node's interfaces",
    role: 'admin',
    query: PageQuery,
    response: pageOf(HostInterface),
  },
  'POST /interfaces': {
    summary: 'Serve an interface of this node',
    role: 'admin',
    body: NewInterface,
    response: HostInterface,
    creates: true,
  },
  'GET /interfaces/:id': {
    summary: 'Read an interface of this node',
    role: 'admin',
    params: ById,
    response: HostInterface,
  },
  'DELETE /interfaces/:id': { summary: 'Stop serving an interface of this node', role: 'admin', params: ById },
  'GET /leases': { summary: 'List leases by address', role: 'viewer', query: LeaseQuery, response: pageOf(Lease) },
  'GET /leases/:id': { summary: 'Read the lease of an address', role: 'viewer', params: ById, response: Lease },
  'DELETE /leases/:id': { summary: 'Free an address', role: 'admin', params: ById },
} as const satisfies RouteTable;
