import { Boot } from '../boots.ts';
import { pageOf } from '../common.ts';
import {
  BootExportQuery,
  BootFailures,
  BootQuery,
  BootStatistics,
  BootStatisticsQuery,
  StoredSettings,
  StoredSettingsPatch,
} from '../history.ts';
import type { RouteTable } from './definition.ts';

export const historyRoutes = {
  'GET /boots': { summary: 'List boots, newest first', role: 'viewer', query: BootQuery, response: pageOf(Boot) },
  'GET /boots/export': {
    summary: 'Download every boot that matches, newest first',
    role: 'viewer',
    query: BootExportQuery,
    download: ['text/csv', 'application/json'],
  },
  'GET /boots/statistics': {
    summary: 'Count boots by hour and state, and time them by model and image',
    role: 'viewer',
    query: BootStatisticsQuery,
    response: BootStatistics,
  },
  'GET /boots/failures': {
    summary: "Group the last 24 hours' failed boots by cause and network",
    role: 'viewer',
    response: BootFailures,
  },
  'GET /settings': { summary: 'Read the stored settings', role: 'viewer', response: StoredSettings },
  'PATCH /settings': {
    summary: 'Change the stored settings',
    role: 'admin',
    body: StoredSettingsPatch,
    response: StoredSettings,
  },
} as const satisfies RouteTable;
