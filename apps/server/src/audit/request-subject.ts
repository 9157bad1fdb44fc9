import { API_PREFIX } from '@bootline/contract';
import type { CalledRequest } from '../http/route.ts';
import type { Author, Happening } from './happening.ts';

const RESOURCES: Happening['resource'][] = [
  ...(['images', 'machines', 'entitlements', 'networks', 'leases', 'loaders', 'files', 'downloads'] as const),
  ...(['shared-adapters', 'brake', 'users', 'tokens', 'sessions', 'audit', 'webhooks', 'settings', 'boots'] as const),
];

/** Such as `PATCH /images/:id`. It is the route's pattern, since a real path or query can hold a secret. */
export function routeOf({ method, route }: CalledRequest): string {
  const path = (route as { path?: string } | undefined)?.path ?? '';
  return `${method} ${path.replace(API_PREFIX, '')}`.trim();
}

export function authorOfRequest({ caller, ip }: CalledRequest): Author {
  return caller ?? { name: 'unknown', address: ip };
}

export function subjectOf(request: CalledRequest): Pick<Happening, 'resource' | 'resourceId'> {
  const resource = RESOURCES.find((name) => name === routeOf(request).split('/')[1]);
  if (!resource) return { resource: 'api' };
  const { id } = request.params;
  return { resource, resourceId: typeof id === 'string' && /^[\w.:-]{1,64}$/.test(id) ? id : undefined };
}
