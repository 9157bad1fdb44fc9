import type { ChangeEntry } from '@bootline/contract/client';
import { bootPath, imagePath, machinePath, networkPath, RULES_PATH, userPath } from '../navigation/paths.ts';

export const entryPath = (id: string): string => `/audit/view?id=${encodeURIComponent(id)}`;

export function auditPath(filter: Record<string, string | null | undefined>): string {
  const given = Object.entries(filter).flatMap(([name, value]) => (value ? [[name, value]] : []));
  return `/audit?${new URLSearchParams(given)}`;
}

const PAGES: Record<string, ((id: string) => string) | undefined> = {
  machines: machinePath,
  images: imagePath,
  networks: networkPath,
  boots: bootPath,
  users: userPath,
  entitlements: () => RULES_PATH,
  loaders: () => '/loaders',
  webhooks: () => '/settings',
};

export function objectPath({ action, resource, resourceId }: ChangeEntry): string | undefined {
  return resourceId && action !== 'delete' ? PAGES[resource]?.(resourceId) : undefined;
}
