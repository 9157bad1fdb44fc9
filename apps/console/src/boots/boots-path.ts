import type { BootFilter } from '@bootline/contract/client';

/** The Boots page, whose address takes the API's own filters. */
export function bootsPath(filter: BootFilter): string {
  return `/boots?${new URLSearchParams(Object.entries(filter).filter(([, value]) => value !== undefined))}`;
}
