import type pg from 'pg';
import { createPool, endPool, type Backend } from './backend.ts';
import type { DatabaseLink } from './database-link.ts';
import { explainFailure, publicReason } from './server-failures.ts';
import { parseUrl } from './server-url.ts';
import { ServerWatch } from './server-watch.ts';
import { ClientWithConnectTimeout, watchedPool } from './watched-pool.ts';

/**
 * Prisma's adapter writes times with no offset and drops the offset of those it reads, so any zone but UTC shifts them.
 * It also names the schema `public` in its queries, so that is where migrations must put the tables.
 */
const SESSION_SETTINGS = `SET TIME ZONE 'UTC'; SET DateStyle = 'ISO'; SET search_path = public`;

/** After a split in the network, the server must soon end our sessions, or their locks would hold up every writer. */
const KEEPALIVE_SETTINGS = `SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 4;
  SET tcp_user_timeout = 30000`;

const POOL_CONFIG: pg.PoolConfig = {
  keepAlive: true,
  keepAliveInitialDelayMillis: 30_000,
  // eslint-disable-next-line @typescript-eslint/no-misused-promises -- the pool awaits this, though its types say void
  onConnect: (client) => client.query(`${SESSION_SETTINGS}; ${KEEPALIVE_SETTINGS}`),
};

const connectionTo = (url: string): pg.ClientConfig => ({
  connectionString: url,
  fallback_application_name: 'bootline',
});

/** Resolves once `link` says whether the server is there. Each time that it comes back, `migrate` runs first. */
export async function connectToServer(
  url: string,
  link: DatabaseLink,
  migrate: (pool: pg.Pool) => Promise<void>,
): Promise<Backend> {
  const target = parseUrl(url);
  const connection = connectionTo(url);
  const poolOf = (Client: typeof ClientWithConnectTimeout, max: number): pg.Pool =>
    createPool({ ...connection, ...POOL_CONFIG, Client, max, stream: watch.newSocket });
  const explain = (error: unknown): Error => explainFailure(error, target);
  const watch: ServerWatch = new ServerWatch({
    link,
    connection,
    describe: (error) => ({ reason: publicReason(error), detail: explain(error).message }),
    async prepare() {
      const own = poolOf(ClientWithConnectTimeout, 1);
      await migrate(own).finally(() => own.end());
    },
  });
  const pool = watchedPool(link, watch, (Client) => poolOf(Client, 10));
  await watch.start();
  return { pool, explain, close: () => endPool(pool).finally(() => watch.stop()) };
}

/** One connection that nothing watches, for long work that should simply fail if the server goes. */
export function connectOnce(url: string): Backend {
  const target = parseUrl(url);
  const pool = createPool({ ...connectionTo(url), ...POOL_CONFIG, Client: ClientWithConnectTimeout, max: 1 });
  return { pool, explain: (error) => explainFailure(error, target), close: () => endPool(pool) };
}
