import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { queryOneAtATime } from './one-at-a-time.ts';

/** PostgreSQL, embedded or on a server, as the rest of the library sees it. */
export interface Backend {
  pool: pg.Pool;
  /** Turns a failure during start-up into an error for the administrator. */
  explain(error: unknown): Error;
  close(): Promise<void>;
}

export function createPool(config: pg.PoolConfig): pg.Pool {
  const pool = new pg.Pool(config);
  // A lost connection fails its own query, and the pool replaces it. An `error` event with no listener would also end
  // the process, and the pool listens to a client only while it is idle.
  pool.on('error', () => undefined);
  pool.on('connect', (client) => client.on('error', () => undefined));
  pool.on('connect', queryOneAtATime);
  return pool;
}

/** `pool.end()` alone never answers the queries that still wait for a connection. */
export async function endPool(pool: pg.Pool): Promise<void> {
  while (pool.waitingCount > 0) await sleep(10);
  await pool.end();
}
