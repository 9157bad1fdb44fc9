import { ById, pageOf, SearchQuery } from '../common.ts';
import { Storage, StoredFile, UploadQuery } from '../files.ts';
import type { RouteTable } from './definition.ts';

export const fileRoutes = {
  'GET /storage': { summary: 'Disk use', role: 'viewer', response: Storage },
  'POST /storage/collect': { summary: 'Remove the unused files now', role: 'admin', response: Storage },
  'GET /files': {
    summary: 'List stored files, newest first',
    role: 'viewer',
    query: SearchQuery,
    response: pageOf(StoredFile),
  },
  'POST /files': {
    summary: 'Store a file; the same bytes give the same file',
    role: 'operator',
    query: UploadQuery,
    upload: true,
    response: StoredFile,
    creates: true,
  },
  'GET /files/:id': { summary: 'Read what is known of a file', role: 'viewer', params: ById, response: StoredFile },
  'DELETE /files/:id': { summary: 'Remove a file that nothing uses', role: 'operator', params: ById },
} as const satisfies RouteTable;
