import { createHash } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { scratchFolder } from './scratch.ts';

const repository = fileURLToPath(new URL('../..', import.meta.url));
const migrations = readdirSync(join(repository, 'prisma/migrations')).filter((name) => /^\d/.test(name));
const ingredients = [
  'package-lock.json',
  ...migrations.sort().map((name) => `prisma/migrations/${name}/migration.sql`),
];
const digest = createHash('sha256').update(
  ingredients.map((path) => path + readFileSync(join(repository, path))).join(),
);
const TEMPLATE = join(repository, `node_modules/.cache/bootline/data-${digest.digest('hex').slice(0, 16)}`);

async function makeTemplate() {
  const { withDatabase } = await import('./with-database.ts');
  mkdirSync(join(TEMPLATE, '..'), { recursive: true });
  const aside = mkdtempSync(`${TEMPLATE}-`);
  await withDatabase({ dataDir: aside }, async () => undefined);
  try {
    renameSync(aside, TEMPLATE);
  } catch (error) {
    // Another test file may have been quicker.
    if (!existsSync(TEMPLATE)) throw error;
    rmSync(aside, { recursive: true });
  }
}

/** A data folder whose embedded database is migrated and empty. Copying one saves each server six seconds. */
export async function newDataFolder() {
  if (!existsSync(TEMPLATE)) await makeTemplate();
  const folder = scratchFolder();
  cpSync(join(TEMPLATE, 'database'), join(folder, 'database'), { recursive: true });
  return folder;
}
