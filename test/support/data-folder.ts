import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { scratchFolder } from './scratch.ts';

const repository = fileURLToPath(new URL('../..', import.meta.url));
const { dependencies } = JSON.parse(readFileSync(join(repository, 'package.json'), 'utf8'));
const TEMPLATE = join(repository, `node_modules/.cache/bootline/empty-${dependencies['@electric-sql/pglite']}`);

async function makeTemplate() {
  const { PGlite } = await import('@electric-sql/pglite');
  mkdirSync(join(TEMPLATE, '..'), { recursive: true });
  const aside = mkdtempSync(`${TEMPLATE}-`);
  await (await PGlite.create({ dataDir: aside })).close();
  try {
    renameSync(aside, TEMPLATE);
  } catch (error) {
    // Another test file may have been quicker.
    if (!existsSync(TEMPLATE)) throw error;
    rmSync(aside, { recursive: true });
  }
}

/** A data folder whose embedded database has no tables yet. Copying one saves each server five seconds of `initdb`. */
export async function newDataFolder() {
  if (!existsSync(TEMPLATE)) await makeTemplate();
  const folder = scratchFolder();
  cpSync(TEMPLATE, join(folder, 'database'), { recursive: true });
  return folder;
}
