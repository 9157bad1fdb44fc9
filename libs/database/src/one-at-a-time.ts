import type pg from 'pg';

/**
 * Prisma asks for all the relations of an `include` at once, and in a transaction they share a connection. `pg` warns
 * that it will stop queuing such queries, so they take turns here.
 */
export function queryOneAtATime(client: pg.PoolClient): void {
  const query = client.query.bind(client) as (...given: unknown[]) => Promise<unknown>;
  let last: Promise<unknown> = Promise.resolve();
  Object.assign(client, {
    query(...given: unknown[]) {
      // Only `pool.query` passes a callback, and it has the connection to itself.
      if (typeof given.at(-1) === 'function') return query(...given);
      const result = last.then(() => query(...given));
      last = result.catch(() => undefined);
      return result;
    },
  });
}
