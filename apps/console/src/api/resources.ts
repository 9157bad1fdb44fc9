import type { ChangedResource } from '@bootline/contract/client';

/** The first part of every query key. */
export type Topic = Exclude<ChangedResource, 'users'> | 'boots' | 'overview' | 'explain' | 'session';

/** What has to be read again when a resource changes. */
export const AFFECTED_BY: Record<ChangedResource, Topic[]> = {
  images: ['images', 'entitlements', 'explain', 'overview', 'status'],
  // A boot carries its machine's name.
  machines: ['machines', 'boots', 'explain', 'overview'],
  entitlements: ['entitlements', 'explain', 'overview'],
  networks: ['networks', 'status'],
  users: ['session'],
  status: ['status'],
};
