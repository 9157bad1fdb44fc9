import type { RouteTable } from './definition.ts';

export const signalRoutes = {} as const satisfies RouteTable;
