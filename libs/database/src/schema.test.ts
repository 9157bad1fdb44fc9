import { spawnSync, type SpawnSyncReturns } from 'node:child_process';
import { appendFileSync, cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { repository, temporaryFolder } from './testing/fixtures.ts';

function migrationTool(...args: string[]): SpawnSyncReturns<string> {
  return spawnSync(process.execPath, [join(repository, 'tools/migration.js'), ...args], { encoding: 'utf8' });
}

it('has committed migrations that build exactly the schema', () => {
  expect(migrationTool('--check')).toMatchObject({ status: 0, stderr: '' });
});

it('notices SQL and a schema that differ, and writes the difference', { timeout: 180_000 }, () => {
  const folder = temporaryFolder();
  cpSync(join(repository, 'prisma'), folder, { recursive: true });
  const newestSql = (): string => {
    const names = readdirSync(join(folder, 'migrations')).filter((name) => /^\d/.test(name));
    return join(folder, 'migrations', names.sort().at(-1)!, 'migration.sql');
  };
  appendFileSync(newestSql(), 'DROP INDEX "users_username_key";\n');
  appendFileSync(join(folder, 'schema.prisma'), '\nmodel Extra {\n  id Int @id\n}\n');
  const difference = /CREATE TABLE "Extra".*CREATE UNIQUE INDEX "users_username_key"/s;

  const check = migrationTool('--check', '--folder', folder);
  expect(check).toMatchObject({ status: 1, stderr: expect.stringMatching(difference) });
  expect(migrationTool('add-extra', '--folder', folder).status).toBe(0);
  expect(newestSql()).toMatch(/\d{14}_add_extra/);
  expect(readFileSync(newestSql(), 'utf8')).toMatch(difference);
});

it.each([[[]], [['../elsewhere']], [['--unknown']]])('refuses the arguments %j', (args) => {
  expect(migrationTool(...args)).toMatchObject({ status: 2, stderr: expect.stringContaining('Usage') });
});
