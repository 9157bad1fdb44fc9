import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { POSTGRES_MAJOR, prepareFolder } from './data-folder.ts';
import { temporaryFolder } from './testing/fixtures.ts';

function folderWith(files: Record<string, string>): string {
  const folder = join(temporaryFolder(), 'database');
  mkdirSync(folder);
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

it('refuses another major version', async () => {
  await expect(prepareFolder(folderWith({ PG_VERSION: '17\n' }), vi.fn())).rejects.toThrow(
    `made by PostgreSQL 17, and this Bootline embeds PostgreSQL ${POSTGRES_MAJOR}`,
  );
});

it('leaves alone a folder with other files', async () => {
  const folder = folderWith({ 'notes.txt': 'mine' });
  await expect(prepareFolder(folder, vi.fn())).rejects.toThrow('holds files but no database');
  expect(readdirSync(folder)).toEqual(['notes.txt']);
});

it('initialises an empty folder', async () => {
  const folder = folderWith({});
  await prepareFolder(folder, (aside) => writeFile(join(aside, 'PG_VERSION'), POSTGRES_MAJOR));
  expect(readdirSync(folder)).toEqual(['PG_VERSION']);
});
