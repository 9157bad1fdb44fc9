import type { ChangedResource } from '@bootline/contract/client';

/** The first part of every query key. */
export type Topic =
  ChangedResource | 'boots' | 'overview' | 'explain' | 'grid' | 'session' | 'readiness' | 'history' | 'labels';

/** What has to be read again when a resource changes. */
export const AFFECTED_BY: Record<ChangedResource, Topic[]> = {
  images: ['images', 'entitlements', 'explain', 'grid', 'overview', 'status', 'files'],
  // Boots and leases carry their machine's name.
  machines: ['machines', 'labels', 'sources', 'boots', 'leases', 'explain', 'grid', 'overview'],
  entitlements: ['entitlements', 'explain', 'grid', 'overview'],
  networks: ['networks', 'interfaces', 'status', 'explain'],
  interfaces: ['interfaces', 'networks', 'status'],
  // A network counts its leases.
  leases: ['leases', 'networks'],
  // An image is warned about when no loader can start it, and snippets name the loaders.
  loaders: ['loaders', 'images', 'networks'],
  files: ['files'],
  downloads: ['downloads'],
  // A machine is flagged when it uses a shared adapter.
  'shared-adapters': ['shared-adapters', 'machines', 'explain'],
  brake: ['brake', 'explain', 'grid'],
  users: ['users', 'session', 'tokens', 'sessions'],
  tokens: ['tokens'],
  sessions: ['users', 'sessions'],
  audit: ['audit'],
  webhooks: ['webhooks'],
  settings: ['settings'],
  sources: ['sources'],
  nodes: ['nodes'],
  status: ['status'],
};
