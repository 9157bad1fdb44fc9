import type { ChangedResource } from '@bootline/contract/client';

/** The first part of every query key. */
export type Topic = Exclude<ChangedResource, 'users'> | 'boots' | 'overview' | 'explain' | 'session';

/** What has to be read again when a resource changes. */
export const AFFECTED_BY: Record<ChangedResource, Topic[]> = {
  images: ['images', 'entitlements', 'explain', 'overview', 'status'],
  // Boots and leases carry their machine's name.
  machines: ['machines', 'boots', 'leases', 'explain', 'overview'],
  entitlements: ['entitlements', 'explain', 'overview'],
  networks: ['networks', 'status', 'explain'],
  // A network counts its leases.
  leases: ['leases', 'networks'],
  // An image is warned about when no loader can start it, and snippets name the loaders.
  loaders: ['loaders', 'images', 'networks'],
  files: [],
  users: ['session'],
  status: ['status'],
};
