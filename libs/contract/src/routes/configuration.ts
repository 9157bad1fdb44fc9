import type { RouteTable } from './definition.ts';

export const configurationRoutes = {} as const satisfies RouteTable;
