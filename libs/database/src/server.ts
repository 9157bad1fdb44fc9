import pg from 'pg';
import { createPool, endPool, type Backend } from './backend.ts';
import { DatabaseError, messageOf } from './database-error.ts';
import { DatabaseAwayError, type DatabaseLink } from './database-link.ts';
import { NoAnswerError, ServerWatch } from './server-watch.ts';
import { ClientWithConnectTimeout, watchedPool } from './watched-pool.ts';

const URL_FORM =
  'Write it as postgresql://USER:PASSWORD@HOST:5432/DATABASE, and percent-encode any of / ? # @ % in the password.';

/**
 * Prisma's adapter writes times with no offset and drops the offset of those it reads, so any zone but UTC shifts them.
 * It also names the schema `public` in its queries, so that is where migrations must put the tables.
 */
const SESSION_SETTINGS = `SET TIME ZONE 'UTC'; SET DateStyle = 'ISO'; SET search_path = public`;

/** After a split in the network, the server must soon end our sessions, or their locks would hold up every writer. */
const KEEPALIVE_SETTINGS = `SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 4;
  SET tcp_user_timeout = 30000`;

/** Resolves once `link` says whether the server is there. Each time that it comes back, `migrate` runs first. */
export async function connectToServer(
  url: string,
  link: DatabaseLink,
  migrate: (pool: pg.Pool) => Promise<void>,
): Promise<Backend> {
  const target = parseUrl(url);
  const connection = { connectionString: url, fallback_application_name: 'bootline' };
  const poolOf = (Client: typeof ClientWithConnectTimeout, max: number): pg.Pool =>
    createPool({
      ...connection,
      Client,
      max,
      stream: watch.newSocket,
      keepAlive: true,
      keepAliveInitialDelayMillis: 30_000,
      // eslint-disable-next-line @typescript-eslint/no-misused-promises -- the pool awaits this, though its types say void
      onConnect: (client) => client.query(`${SESSION_SETTINGS}; ${KEEPALIVE_SETTINGS}`),
    });
  // No `cause`: a driver's error can hold the connection's settings, and a logger would print them.
  const explain = (error: unknown): Error =>
    error instanceof DatabaseError ? error : new DatabaseError(describeFailure(error, target));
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
  const pool = createPool({
    Client: ClientWithConnectTimeout,
    connectionString: url,
    fallback_application_name: 'bootline',
    max: 1,
    keepAlive: true,
    keepAliveInitialDelayMillis: 30_000,
    // eslint-disable-next-line @typescript-eslint/no-misused-promises -- the pool awaits this, though its types say void
    onConnect: (client) => client.query(`${SESSION_SETTINGS}; ${KEEPALIVE_SETTINGS}`),
  });
  return {
    pool,
    explain: (error) => (error instanceof DatabaseError ? error : new DatabaseError(describeFailure(error, target))),
    close: () => endPool(pool),
  };
}

/** Tells databases apart without connecting. It holds no password. */
export function databaseNamedBy(url: string): string {
  const { server, database } = parseUrl(url);
  return `${server}/${database}`;
}

interface Target {
  server: string;
  user: string;
  database: string;
}

function parseUrl(url: string): Target {
  // With an unescaped / ? or # in the password, part of it would be read as the host or database, and then be shown.
  const passwordSpills = /^[^/]*\/\/[^/?#@]*:[^/?#@]*[/?#][^=]*@/.test(url);
  if (!/^postgres(ql)?:\/\//.test(url) || passwordSpills) throw invalidUrl();
  const schema = /[?&]schema=([^&]*)/.exec(url)?.[1] ?? 'public';
  if (schema !== 'public') {
    throw new DatabaseError(
      'DATABASE_URL names a schema, but Bootline uses only "public". Remove `schema=` and give it a database of its own.',
    );
  }
  try {
    // The driver's own reading, with its defaults and the PG* variables. This does not connect.
    const { host, port, user = '', database = '' } = new pg.Client({ connectionString: url });
    return { server: `${host}:${port}`, user, database };
  } catch (error) {
    const { path, code } = error as NodeJS.ErrnoException;
    if (!path) throw invalidUrl();
    throw new DatabaseError(`DATABASE_URL names the file ${path}, which cannot be read (${code}). Correct the path.`);
  }
}

function invalidUrl(): DatabaseError {
  return new DatabaseError(`DATABASE_URL is not a valid PostgreSQL URL. ${URL_FORM}`);
}

function publicReason(error: unknown): string {
  const { code = '' } = error as NodeJS.ErrnoException;
  if (error instanceof NoAnswerError) return 'PostgreSQL does not answer.';
  if (error instanceof DatabaseError) return "The database cannot be migrated. The server's log says why.";
  if (code.startsWith('28')) return "PostgreSQL does not accept Bootline's user or password.";
  if (code === '3D000') return "PostgreSQL does not have Bootline's database.";
  if (code.startsWith('57P')) return 'PostgreSQL is starting or shutting down.';
  if (error instanceof pg.DatabaseError) return "PostgreSQL refuses Bootline. The server's log says why.";
  return 'PostgreSQL cannot be reached.';
}

function describeFailure(error: unknown, { server, user, database }: Target): string {
  if (error instanceof DatabaseAwayError) return error.message;
  const { code, syscall } = error as NodeJS.ErrnoException;
  const message = messageOf(error) || code;
  const postgres = `PostgreSQL at ${server}`;
  if (code === '28P01' || message?.startsWith('SASL')) {
    return `${postgres} did not accept the password of user "${user}". Check the user and password in DATABASE_URL.`;
  }
  if (code === '28000') {
    return `${postgres} refused user "${user}": ${message}. Check the user in DATABASE_URL, and the server's pg_hba.conf.`;
  }
  if (code === '3D000') {
    return `${postgres} has no database "${database}". Create it with: CREATE DATABASE "${database}" OWNER "${user}";`;
  }
  if (code === '42501') {
    return (
      `User "${user}" lacks a privilege on ${postgres}: ${message}. ` +
      `Make it the owner with: ALTER DATABASE "${database}" OWNER TO "${user}";`
    );
  }
  if (/\b(SSL|TLS|certificate)\b/i.test(message ?? '')) {
    return `Cannot make a secure connection to ${postgres}: ${message}. Check sslmode and sslrootcert in DATABASE_URL.`;
  }
  if (error instanceof pg.DatabaseError) return `${postgres} answered: ${message}. See the server's log.`;
  return (
    `Cannot reach ${postgres} (${syscall ? code : message}). Check that it is running and that DATABASE_URL has the ` +
    'right host and port, or unset DATABASE_URL to use the embedded database.'
  );
}
