import { z } from 'zod';
import { Overview, Status } from '../status.ts';
import type { RouteTable } from './definition.ts';

export const statusRoutes = {
  'GET /openapi.json': { summary: 'This document', role: 'anyone', response: z.record(z.string(), z.unknown()) },
  'GET /status': { summary: 'Workers, libraries and dropped packets', role: 'viewer', response: Status },
  'GET /overview': { summary: 'Totals for the last day', role: 'viewer', response: Overview },
} as const satisfies RouteTable;
