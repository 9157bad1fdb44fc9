import type { RouteTable } from './definition.ts';

export const readinessRoutes = {} as const satisfies RouteTable;
