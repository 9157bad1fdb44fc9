import type { z } from 'zod';
import { auditRoutes } from './routes/audit.ts';
import { authRoutes } from './routes/auth.ts';
import { backupRoutes } from './routes/backup.ts';
import { bootRoutes } from './routes/boots.ts';
import { configurationRoutes } from './routes/configuration.ts';
import type { RouteDefinition } from './routes/definition.ts';
import { entitlementRoutes } from './routes/entitlements.ts';
import { fileRoutes } from './routes/files.ts';
import { historyRoutes } from './routes/history.ts';
import { imageRoutes } from './routes/images.ts';
import { importRoutes } from './routes/imports.ts';
import { machineRoutes } from './routes/machines.ts';
import { networkRoutes } from './routes/networks.ts';
import { nodeRoutes } from './routes/nodes.ts';
import { readinessRoutes } from './routes/readiness.ts';
import { signalRoutes } from './routes/signals.ts';
import { statusRoutes } from './routes/status.ts';
import { teamRoutes } from './routes/team.ts';

export * from './editable.ts';
export type { RouteDefinition };

/** Every route under `/api/v1`. The server's handlers, the client and the OpenAPI document all follow this table. */
export const routes = {
  ...statusRoutes,
  ...authRoutes,
  ...imageRoutes,
  ...fileRoutes,
  ...machineRoutes,
  ...entitlementRoutes,
  ...historyRoutes,
  ...bootRoutes,
  ...networkRoutes,
  ...nodeRoutes,
  ...readinessRoutes,
  ...signalRoutes,
  ...teamRoutes,
  ...configurationRoutes,
  ...importRoutes,
  ...auditRoutes,
  ...backupRoutes,
} as const;

export type Routes = typeof routes;
export type RouteKey = keyof Routes;

export type DownloadKey = { [Key in RouteKey]: Routes[Key] extends { download: unknown } ? Key : never }[RouteKey];

export type PreviewKey = { [Key in RouteKey]: Routes[Key] extends { previews: true } ? Key : never }[RouteKey];

type Part = 'params' | 'query' | 'body';

/** A request as a client writes it. */
export type RouteRequest<Key extends RouteKey> = {
  [P in keyof Routes[Key] & ('params' | 'body')]: z.input<Routes[Key][P]>;
} & { [P in keyof Routes[Key] & 'query']?: z.input<Routes[Key][P]> } & { [P in keyof Routes[Key] & 'upload']: Blob };

/** A request once it has been checked and its defaults filled in. */
export type RouteInput<Key extends RouteKey> = { [P in keyof Routes[Key] & Part]: z.output<Routes[Key][P]> };

export type RouteResponse<Key extends RouteKey> = Routes[Key] extends { response: infer Schema }
  ? z.output<Schema>
  : undefined;

export function successStatus(route: RouteDefinition): number {
  if (route.creates) return 201;
  return route.response || route.download ? 200 : 204;
}
