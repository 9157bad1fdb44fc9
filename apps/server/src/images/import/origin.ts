import type { NewVersion, TreeFile } from '@bootline/contract';
import type { Arrival } from '../../files/files.service.ts';
import { invalidField } from '../../http/problem.ts';

/** What is imported: a stored file, stored files that make a folder, or a download that is stored only if it is needed. */
export type Origin = { source: string } | { folder: TreeFile[] } | { fetched: Arrival };

export function originOf({ source, folder }: Pick<NewVersion, 'source' | 'folder'>): Origin | undefined {
  if (source && folder) throw invalidField('folder', 'cannot be given together with source; leave one out');
  if (source) return { source };
  return folder && { folder };
}

export function fileIdsIn(origin: Origin): string[] {
  if ('source' in origin) return [origin.source];
  return 'folder' in origin ? origin.folder.map(({ fileId }) => fileId) : [];
}

/** The request's field that a fault in the origin is reported under. */
export function fieldOf(origin: Origin): string {
  if ('fetched' in origin) return 'url';
  return 'source' in origin ? 'source' : 'folder';
}
