import pg from 'pg';
import { DatabaseAwayError, type DatabaseLink } from './database-link.ts';
import type { ServerWatch } from './server-watch.ts';

const CONNECT_TIMEOUT_MS = 10_000;

type Callback = (error: Error | null | undefined, result?: unknown) => void;

/** Given to the pool, this limit would also fail queries that are only waiting for a free connection. */
export class ClientWithConnectTimeout extends pg.Client {
  constructor(config?: pg.ClientConfig) {
    super({ ...config, connectionTimeoutMillis: CONNECT_TIMEOUT_MS });
  }
}

/**
 * A pool that does not try to connect during an outage, and whatever an outage breaks fails with a
 * `DatabaseAwayError`, in place of the dozen errors that the system, the driver and Prisma have for it.
 */
export function watchedPool(
  link: DatabaseLink,
  watch: ServerWatch,
  poolOf: (Client: typeof ClientWithConnectTimeout) => pg.Pool,
): pg.Pool {
  const losses = new WeakSet<Error>();
  const explain = async (error: Error): Promise<never> => {
    await watch.verdict();
    throw link.outage ? new DatabaseAwayError(link.outage) : error;
  };

  class WatchedClient extends ClientWithConnectTimeout {
    private lost = false;

    constructor(config?: pg.ClientConfig) {
      super(config);
      this.on('error', (error) => {
        this.lost = true;
        losses.add(error);
      });
      const connect = this.connect.bind(this) as () => Promise<unknown>;
      const query = this.query.bind(this) as (...given: unknown[]) => Promise<unknown>;
      // Assigned, since an override would have to repeat each of the driver's overloads.
      Object.assign(this, {
        connect: withCallback(() =>
          link.outage ? Promise.reject(new DatabaseAwayError(link.outage)) : connect().catch(explain),
        ),
        query: withCallback((...given) =>
          query(...given).catch((error: Error) => {
            if (this.lost || endsSession(error)) return explain(error);
            throw error;
          }),
        ),
      });
    }
  }

  // The pool's own `query` does not wait for the client's answer once the connection is lost.
  const pool = poolOf(WatchedClient);
  const query = pool.query.bind(pool) as (...given: unknown[]) => Promise<unknown>;
  return Object.assign(pool, {
    query: withCallback((...given) =>
      query(...given).catch((error: Error) => {
        if (losses.has(error)) return explain(error);
        throw error;
      }),
    ),
  });
}

/** By class of code (a connection's fault, a shutdown), since the severity is in the server's language. */
function endsSession(error: Error): boolean {
  return error instanceof pg.DatabaseError && /^(08|57P)/.test(error.code ?? '');
}

/** The pool passes callbacks, and Prisma takes promises. */
function withCallback(call: (...given: unknown[]) => Promise<unknown>) {
  return (...given: unknown[]): Promise<unknown> | undefined => {
    if (typeof given.at(-1) !== 'function') return call(...given);
    const callback = given.pop() as Callback;
    call(...given).then((result) => callback(undefined, result), callback);
    return undefined;
  };
}
