export type { Row, Table } from './catalogue.ts';
export { DatabaseDump } from './database-dump.ts';
export { DatabaseLoad, migrationsBehind } from './database-load.ts';
export { readMigrations } from '../migration-files.ts';
