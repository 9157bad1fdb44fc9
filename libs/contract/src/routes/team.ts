import type { RouteTable } from './definition.ts';

export const teamRoutes = {} as const satisfies RouteTable;
