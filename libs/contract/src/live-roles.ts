import type { Role } from './auth.ts';
import type { ChangedResource, LiveEvents } from './live.ts';

/** The weakest role that is sent each socket.io event. */
export const EVENT_ROLES: Record<keyof LiveEvents, Role> = { boot: 'viewer', change: 'viewer' };

/** The weakest role that hears of a change to each resource. Anyone whose own role changes also hears `users`. */
export const CHANGE_ROLES: Record<ChangedResource, Role> = {
  images: 'viewer',
  machines: 'viewer',
  entitlements: 'viewer',
  networks: 'viewer',
  leases: 'viewer',
  loaders: 'viewer',
  files: 'viewer',
  downloads: 'viewer',
  'shared-adapters': 'viewer',
  brake: 'viewer',
  settings: 'viewer',
  sources: 'viewer',
  nodes: 'viewer',
  status: 'viewer',
  interfaces: 'admin',
  users: 'admin',
  tokens: 'admin',
  sessions: 'admin',
  audit: 'admin',
  webhooks: 'admin',
};
