/** Each group of routes, by the first part of their paths. Any other is grouped under that part. */
const GROUPS: Record<string, string[]> = {
  Boots: ['boots', 'test-boots'],
  Machines: ['machines', 'shared-adapters', 'models', 'labels'],
  Entitlements: ['entitlements', 'grid', 'explain', 'brake'],
  Images: ['images', 'downloads', 'library', 'loaders'],
  Files: ['files', 'uploads', 'storage'],
  Networks: ['networks', 'interfaces', 'leases', 'readiness'],
  Configuration: ['configuration', 'imports', 'sources', 'settings'],
  Signals: ['webhooks', 'metrics', 'signals'],
  Team: ['users', 'tokens', 'account'],
  'Signing in': ['auth'],
  Audit: ['audit', 'changes'],
  Server: ['status', 'nodes', 'backup', 'overview', 'openapi.json'],
};

export const TAG_ORDER = Object.keys(GROUPS);

export function tagOf(path: string): string {
  const [, first = ''] = path.split('/');
  return TAG_ORDER.find((tag) => GROUPS[tag]?.includes(first)) ?? first;
}
