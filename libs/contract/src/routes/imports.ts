import { pageOf, PageQuery } from '../common.ts';
import { ImportQuery, ImportResult, Source } from '../imports.ts';
import type { RouteTable } from './definition.ts';

export const importRoutes = {
  'POST /imports': {
    summary: "Import all of another tool's host file or a spreadsheet, or none of it",
    role: 'operator',
    query: ImportQuery,
    upload: true,
    response: ImportResult,
  },
  'GET /sources': {
    summary: 'List the watched sources, and what is wrong with each',
    role: 'viewer',
    query: PageQuery,
    response: pageOf(Source),
  },
} as const satisfies RouteTable;
