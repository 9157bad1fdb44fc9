import { z } from 'zod';
import { Brake, BrakePatch } from '../brake.ts';
import { ById, pageOf, SearchQuery } from '../common.ts';
import { Entitlement, EntitlementPatch, EntitlementQuery, NewEntitlement } from '../entitlements.ts';
import { ExplainMachines, ExplainRequest, Explanation, NextBoot } from '../explain.ts';
import { GridEdit, GridRow } from '../grid.ts';
import type { RouteTable } from './definition.ts';

export const entitlementRoutes = {
  'GET /entitlements': {
    summary: 'List rules in order',
    role: 'viewer',
    query: EntitlementQuery,
    response: pageOf(Entitlement),
  },
  'POST /entitlements': {
    previews: true,
    summary: 'Add a rule, by default after all others',
    role: 'admin',
    body: NewEntitlement,
    response: Entitlement,
    creates: true,
  },
  'GET /entitlements/:id': { summary: 'Read a rule', role: 'viewer', params: ById, response: Entitlement },
  'PATCH /entitlements/:id': {
    previews: true,
    summary: 'Change a rule',
    role: 'admin',
    params: ById,
    body: EntitlementPatch,
    response: Entitlement,
  },
  'DELETE /entitlements/:id': { previews: true, summary: 'Remove a rule', role: 'admin', params: ById },
  'GET /grid': {
    summary: 'List models, each with its standing towards every image',
    role: 'viewer',
    query: SearchQuery,
    response: pageOf(GridRow),
  },
  'PATCH /grid': {
    summary: 'Assign an image to a model, or take it away',
    role: 'admin',
    body: GridEdit,
    response: GridRow,
    previews: true,
  },
  'GET /brake': { summary: 'Read the emergency brake', role: 'viewer', response: Brake },
  'PATCH /brake': {
    summary: 'Pause or resume all installers, or set the limit',
    role: 'operator',
    body: BrakePatch,
    response: Brake,
    previews: true,
  },
  'POST /explain': {
    readOnly: true,
    summary: 'What a machine would be offered, and why',
    role: 'viewer',
    body: ExplainRequest,
    response: Explanation,
  },
  'POST /explain/machines': {
    readOnly: true,
    summary: 'What each of these known machines would boot next',
    role: 'viewer',
    body: ExplainMachines,
    response: z.object({ items: z.array(NextBoot) }),
  },
} as const satisfies RouteTable;
