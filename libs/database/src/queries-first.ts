import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';

/** A transaction gives way for this many times as long as the last one held the connection. */
const WAIT_FACTOR = 2;
const MAX_WAIT_MS = 1000;
const LOOK_EVERY_MS = 2;

/**
 * Makes a transaction wait for a lull in single queries. In the pool's own order, each of a request's several queries
 * would wait behind one of the history's transactions. Returns a function that resolves when none is held back.
 */
export function putQueriesFirst(pool: pg.Pool): () => Promise<unknown> {
  const connect = pool.connect.bind(pool) as (callback?: unknown) => Promise<pg.PoolClient>;
  const query = pool.query.bind(pool) as (...given: unknown[]) => Promise<unknown>;
  let queries = 0;
  let heldSince: number | undefined;
  let lastHeldMs = 0;
  let line: Promise<unknown> = Promise.resolve();

  async function lull(deadline: number): Promise<void> {
    while (queries > 0 && performance.now() < deadline) {
      await sleep(LOOK_EVERY_MS);
      // A request's next query follows its last one's answer within a turn.
      if (queries === 0) await nextTurn();
    }
  }

  pool.on('release', () => {
    if (heldSince !== undefined) lastHeldMs = performance.now() - heldSince;
    heldSince = undefined;
  });
  // Assigned, since an override would have to repeat each of the driver's overloads.
  Object.assign(pool, {
    query(...given: unknown[]) {
      queries++;
      return query(...given).finally(() => queries--);
    },
    async connect(callback?: unknown) {
      // That is `pool.query`, asking for itself.
      if (callback) return connect(callback);
      const deadline = performance.now() + Math.min(lastHeldMs * WAIT_FACTOR, MAX_WAIT_MS);
      await (line = line.then(() => lull(deadline)));
      const client = await connect();
      heldSince = performance.now();
      return client;
    },
  });
  return () => line;
}
