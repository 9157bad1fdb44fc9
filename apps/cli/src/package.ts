import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** This module is bundled into `dist/node`, two folders below the package. */
export const inPackage = (path: string): string => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export const WORKER_SCRIPT = inPackage('dist/node/worker.js');

export const PROGRAM = {
  consoleDir: inPackage('dist/console'),
  migrationsDir: inPackage('prisma/migrations'),
  workerScript: WORKER_SCRIPT,
  importScript: inPackage('dist/node/import-thread.js'),
  databaseScript: inPackage('dist/node/database-thread.js'),
};

export const { version } = JSON.parse(readFileSync(inPackage('package.json'), 'utf8')) as { version: string };
