import type { RouteTable } from './definition.ts';

export const backupRoutes = {
  'GET /backup': {
    summary: 'Download the database, the stored files and the keys, as one archive for `bootline restore`',
    role: 'admin',
    download: ['application/x-tar'],
  },
} as const satisfies RouteTable;
