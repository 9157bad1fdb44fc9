import { z } from 'zod';
import { ById, MacInput, pageOf, PageQuery } from '../common.ts';
import {
  Adapter,
  BulkCreate,
  BulkEdit,
  Machine,
  MachinePatch,
  MachineQuery,
  Merge,
  ModelCount,
  NewAdapter,
  NewMachine,
  PowerRequest,
  PowerResult,
  PowerState,
} from '../machines.ts';
import type { RouteTable } from './definition.ts';

export const machineRoutes = {
  'GET /machines': {
    summary: 'List machines, newest first',
    role: 'viewer',
    query: MachineQuery,
    response: pageOf(Machine),
  },
  'POST /machines': { summary: 'Add a machine', role: 'operator', body: NewMachine, response: Machine, creates: true },
  'GET /machines/:id': { summary: 'Read a machine', role: 'viewer', params: ById, response: Machine },
  'PATCH /machines/:id': {
    previews: true,
    summary: 'Change a machine',
    role: 'operator',
    params: ById,
    body: MachinePatch,
    response: Machine,
  },
  'DELETE /machines/:id': { summary: 'Forget a machine; its boots stay', role: 'operator', params: ById },
  'POST /machines/bulk': {
    summary: 'Change, arm or forget many machines',
    role: 'operator',
    body: BulkEdit,
    response: z.object({ changed: z.int() }),
    previews: true,
  },
  'POST /machines/bulk-create': {
    summary: 'Add many machines, all or none',
    role: 'operator',
    body: BulkCreate,
    response: z.object({ items: z.array(Machine) }),
    creates: true,
  },
  'POST /machines/:id/merge': {
    summary: 'Merge another machine into this one',
    role: 'operator',
    params: ById,
    body: Merge,
    response: Machine,
    previews: true,
  },
  'GET /machines/:id/power': {
    summary: "Ask the machine's Redfish controller",
    role: 'operator',
    params: ById,
    response: PowerState,
  },
  'POST /machines/:id/power': {
    summary: 'Wake a machine, or switch it through Redfish',
    role: 'operator',
    params: ById,
    body: PowerRequest,
    response: PowerResult,
  },
  'GET /adapters': {
    summary: 'List the MAC addresses that are marked as shared adapters',
    role: 'viewer',
    query: PageQuery,
    response: pageOf(Adapter),
  },
  'POST /adapters': {
    summary: 'Mark a MAC address as a shared adapter',
    role: 'operator',
    body: NewAdapter,
    response: Adapter,
    creates: true,
  },
  'DELETE /adapters/:id': { summary: 'Remove that mark', role: 'operator', params: z.object({ id: MacInput }) },
  'GET /models': {
    summary: 'List the models of known machines',
    role: 'viewer',
    query: PageQuery,
    response: pageOf(ModelCount),
  },
} as const satisfies RouteTable;
