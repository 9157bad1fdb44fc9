import { createHash } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { DatabaseError, messageOf } from './database-error.ts';

export interface Migration {
  name: string;
  sql: string;
  checksum: string;
}

/** Reads Prisma's layout, `<time>_<name>/migration.sql`, oldest first. */
export async function readMigrations(folder: string): Promise<Migration[]> {
  try {
    const entries = await readdir(folder, { withFileTypes: true });
    const names = entries.filter((entry) => entry.isDirectory()).map((entry) => entry.name);
    return await Promise.all(names.sort().map((name) => readMigration(folder, name)));
  } catch (error) {
    throw new DatabaseError(`Cannot read the migrations in ${folder}: ${messageOf(error)}. Install Bootline again.`);
  }
}

async function readMigration(folder: string, name: string): Promise<Migration> {
  // Git on Windows may change line endings, and that is not an edit.
  const sql = (await readFile(join(folder, name, 'migration.sql'), 'utf8')).replaceAll('\r\n', '\n');
  return { name, sql, checksum: createHash('sha256').update(sql).digest('hex') };
}
