import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type pg from 'pg';
import { beforeAll, beforeEach, expect, it } from 'vitest';
import { startEmbedded } from './embedded.ts';
import { migrate } from './migrate.ts';
import { readMigrations } from './migration-files.ts';
import { bundleLibrary, migrationsOf, temporaryFolder } from './testing/fixtures.ts';

const { threadScript } = bundleLibrary();
const first = { '1_first': 'CREATE TABLE a (n int);\n' };
const second = { '2_second': 'CREATE TABLE b (n int); INSERT INTO a VALUES (1);' };
let pool: pg.Pool;

beforeAll(async () => {
  const dataDir = mkdtempSync(join(tmpdir(), 'bootline-database-'));
  const backend = await startEmbedded({ dataDir, threadScript });
  pool = backend.pool;
  return () => backend.close().then(() => rmSync(dataDir, { recursive: true }));
});
beforeEach(async () => void (await pool.query('DROP TABLE IF EXISTS a, b, _prisma_migrations')));

const run = async (files: Record<string, string>): Promise<void> =>
  migrate(pool, await readMigrations(migrationsOf(files)));
const column = async (text: string): Promise<unknown[]> => (await pool.query({ text, rowMode: 'array' })).rows.flat();

it('applies each migration once, in order', async () => {
  await run({ ...second, ...first });
  await run({ ...second, ...first });
  expect(await column('SELECT n FROM a')).toEqual([1]);
});

it('rolls a failed migration back whole, keeps the earlier ones, and tries again', async () => {
  await expect(run({ ...first, '2_second': 'CREATE TABLE b (n int); SELECT 1 / 0;' })).rejects.toThrow(
    '2_second failed and was rolled back: division by zero',
  );
  expect(await column('SELECT migration_name FROM _prisma_migrations')).toEqual(['1_first']);
  await run({ ...first, ...second });
  expect(await column('SELECT n FROM a')).toEqual([1]);
});

it('refuses a database from a newer version', async () => {
  await run({ ...first, ...second });
  await expect(run(first)).rejects.toThrow(/2_second.*a newer Bootline/);
});

it('refuses an edited migration, but not other line endings', async () => {
  await run(first);
  await run({ '1_first': 'CREATE TABLE a (n int);\r\n' });
  await expect(run({ '1_first': 'CREATE TABLE a (n text);\n' })).rejects.toThrow('1_first was edited');
});

it('refuses a migration that another tool left unfinished, until it is marked as rolled back', async () => {
  await run(first);
  await pool.query('DROP TABLE a; UPDATE _prisma_migrations SET finished_at = NULL');
  await expect(run(first)).rejects.toThrow('1_first and did not finish');
  await pool.query('UPDATE _prisma_migrations SET rolled_back_at = now()');
  await run(first);
  expect(await column('SELECT n FROM a')).toEqual([]);
});

it('explains a missing migrations folder', async () => {
  await expect(readMigrations(join(temporaryFolder(), 'missing'))).rejects.toThrow('Cannot read the migrations');
});
