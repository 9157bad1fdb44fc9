import { randomUUID } from 'node:crypto';
import pg from 'pg';
import { DatabaseError } from './database-error.ts';
import type { Migration } from './migration-files.ts';

/** The number that Prisma's own tools lock, so that they wait for us and we for them. */
export const MIGRATION_LOCK = 72707369;
const INSUFFICIENT_PRIVILEGE = '42501';

const CREATE_HISTORY = `
  CREATE TABLE _prisma_migrations (
    id                  varchar(36) PRIMARY KEY,
    checksum            varchar(64) NOT NULL,
    finished_at         timestamptz,
    migration_name      varchar(255) NOT NULL,
    logs                text,
    rolled_back_at      timestamptz,
    started_at          timestamptz NOT NULL DEFAULT now(),
    applied_steps_count integer NOT NULL DEFAULT 0
  )`;

interface HistoryRow {
  name: string;
  checksum: string;
  finished: boolean;
}

/** Applies what is missing. A migration and its history row commit together, so a crash leaves nothing to repair. */
export async function migrate(pool: pg.Pool, migrations: Migration[]): Promise<void> {
  const client = await pool.connect();
  try {
    let pending: Migration[];
    do {
      // Each turn reads the history afresh: a waiter must see what the lock's last holder committed.
      await client.query(`BEGIN ISOLATION LEVEL READ COMMITTED; SELECT pg_advisory_xact_lock(${MIGRATION_LOCK})`);
      pending = findPending(migrations, await readHistory(client));
      if (pending[0]) await apply(client, pending[0]);
      await client.query('COMMIT');
    } while (pending.length > 1);
    client.release();
  } catch (error) {
    // Closing the connection rolls back and unlocks.
    client.release(true);
    throw error;
  }
}

/** Applies what is missing as part of the caller's transaction, which holds the lock. */
export async function migrateInTransaction(client: pg.ClientBase, migrations: Migration[]): Promise<void> {
  for (const migration of findPending(migrations, await readHistory(client))) await apply(client, migration);
}

async function readHistory(client: pg.ClientBase): Promise<HistoryRow[]> {
  // Not IF NOT EXISTS, which needs the right to create tables even when there is nothing to do.
  const existing = await client.query(
    `SELECT FROM pg_tables WHERE schemaname = 'public' AND tablename = '_prisma_migrations'`,
  );
  if (existing.rowCount === 0) await client.query(CREATE_HISTORY);
  const { rows } = await client.query<HistoryRow>(`
    SELECT migration_name AS name, checksum, finished_at IS NOT NULL AS finished
    FROM _prisma_migrations WHERE rolled_back_at IS NULL ORDER BY migration_name`);
  return rows;
}

function findPending(migrations: Migration[], history: HistoryRow[]): Migration[] {
  for (const { name, checksum, finished } of history) {
    const migration = migrations.find((candidate) => candidate.name === name);
    if (!migration) {
      throw new DatabaseError(
        `The database has the migration ${name}, which this version does not know: a newer Bootline has used it. ` +
          'Upgrade Bootline, or restore a backup made by this version.',
      );
    }
    if (!finished) {
      throw new DatabaseError(
        `Another tool began the migration ${name} and did not finish it. Restore a backup, or undo its changes and ` +
          'delete its row from _prisma_migrations.',
      );
    }
    if (migration.checksum !== checksum) {
      throw new DatabaseError(
        `The migration ${name} was edited after it was applied to this database. Restore its migration.sql, and put ` +
          'the change in a new migration.',
      );
    }
  }
  return migrations.filter(({ name }) => !history.some((row) => row.name === name));
}

async function apply(client: pg.ClientBase, { name, sql, checksum }: Migration): Promise<void> {
  try {
    await client.query(sql);
  } catch (error) {
    if (!(error instanceof pg.DatabaseError) || error.code === INSUFFICIENT_PRIVILEGE) throw error;
    throw new DatabaseError(
      `The migration ${name} failed and was rolled back: ${error.message}. Remove that cause and start again. ` +
        'Bootline needs a database of its own, with no other tables.',
      { cause: error },
    );
  }
  await client.query(
    `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
     VALUES ($1, $2, $3, clock_timestamp(), 1)`,
    [randomUUID(), checksum, name],
  );
}
