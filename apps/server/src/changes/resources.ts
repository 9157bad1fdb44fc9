import type { CollectionName } from '@bootline/policy';

/** One that has row versions is named as its table is. The value is the part of the snapshot that mirrors it. */
export const MIRRORS = {
  images: 'images',
  entitlements: 'rules',
  machines: 'machines',
  networks: 'networks',
  loaders: 'loaders',
  'shared-adapters': 'adapters',
  sources: 'sources',
  brake: 'brake',
  nodes: 'siblings',
  files: undefined,
  downloads: undefined,
  leases: undefined,
  users: undefined,
  tokens: undefined,
  sessions: undefined,
  webhooks: undefined,
  settings: undefined,
} as const satisfies Record<string, CollectionName | undefined>;
export type Resource = keyof typeof MIRRORS;

export type Touched = Map<Resource, Set<string>>;
