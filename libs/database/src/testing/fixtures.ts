import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { afterAll, onTestFinished } from 'vitest';

export const repository = fileURLToPath(new URL('../../../..', import.meta.url));
export const migrationsDir = join(repository, 'prisma/migrations');

/** Bundles the library and its thread as the build does, for the length of one test file. */
export function bundleLibrary(): { library: string; threadScript: string } {
  const cache = join(repository, 'node_modules/.cache');
  mkdirSync(cache, { recursive: true });
  const outdir = mkdtempSync(join(cache, 'bootline-database-'));
  afterAll(() => rmSync(outdir, { recursive: true }));
  buildSync({
    entryPoints: ['index.ts', 'pglite-thread.ts'].map((name) => join(repository, 'libs/database/src', name)),
    outdir,
    outExtension: { '.js': '.mjs' },
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
  });
  return { library: join(outdir, 'index.mjs'), threadScript: join(outdir, 'pglite-thread.mjs') };
}

/** Removed when the current test ends. */
export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'bootline-database-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A migrations folder from names and their SQL. */
export function migrationsOf(migrations: Record<string, string>): string {
  const folder = temporaryFolder();
  for (const [name, sql] of Object.entries(migrations)) {
    mkdirSync(join(folder, name));
    writeFileSync(join(folder, name, 'migration.sql'), sql);
  }
  return folder;
}
