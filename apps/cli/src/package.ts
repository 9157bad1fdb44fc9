import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** This module is bundled into `dist/node`, two folders below the package. */
export const inPackage = (path: string): string => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export const WORKER_SCRIPT = inPackage('dist/node/worker.js');

export const { version } = JSON.parse(readFileSync(inPackage('package.json'), 'utf8')) as { version: string };
