import { ApplyQuery, ConfigurationResult } from '../configuration.ts';
import type { RouteTable } from './definition.ts';

export const configurationRoutes = {
  'GET /configuration': {
    summary: 'Networks, images, entitlements and machines as YAML',
    role: 'admin',
    download: ['application/yaml'],
  },
  'POST /configuration/apply': {
    summary: 'Apply all of a YAML configuration, or none of it',
    role: 'admin',
    query: ApplyQuery,
    upload: true,
    response: ConfigurationResult,
  },
} as const satisfies RouteTable;
