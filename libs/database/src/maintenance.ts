import type pg from 'pg';

const INTERVAL_MS = 60_000;

/** Close to the thresholds of autovacuum. */
const TABLES_DUE = `
  SELECT stats.relid::regclass::text AS name
  FROM pg_stat_user_tables stats JOIN pg_class ON pg_class.oid = stats.relid
  WHERE greatest(n_dead_tup, n_mod_since_analyze) > 50 + 0.2 * greatest(reltuples, 0)`;

/**
 * The work of a server's background processes, which the embedded database lacks. Without it dead rows are never
 * reclaimed, the planner has no statistics, and a start after a crash replays everything since the last clean stop.
 */
export async function maintain(pool: pg.Pool): Promise<void> {
  await pool.query('SELECT pg_stat_force_next_flush()');
  const { rows } = await pool.query<{ name: string }>(TABLES_DUE);
  // One table at a time, so that other queries get their turn in between.
  for (const { name } of rows) await pool.query(`VACUUM (ANALYZE) ${name}`);
  await pool.query('CHECKPOINT');
}

/** Returns the function that stops it. */
export function scheduleMaintenance(pool: pg.Pool): () => void {
  // The next round tries again, and a failure that stops the database is reported as a crash.
  const timer = setInterval(() => void maintain(pool).catch(() => undefined), INTERVAL_MS).unref();
  return () => clearInterval(timer);
}
