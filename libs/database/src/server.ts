import pg from 'pg';
import { createPool, endPool, type Backend } from './backend.ts';
import { DatabaseError, messageOf } from './database-error.ts';

const CONNECT_TIMEOUT_MS = 10_000;
const URL_FORM =
  'Write it as postgresql://USER:PASSWORD@HOST:5432/DATABASE, and percent-encode any of / ? # @ % in the password.';

/**
 * Prisma's adapter writes times with no offset and drops the offset of those it reads, so any zone but UTC shifts them.
 * It also names the schema `public` in its queries, so that is where migrations must put the tables.
 */
const SESSION_SETTINGS = `SET TIME ZONE 'UTC'; SET DateStyle = 'ISO'; SET search_path = public`;

/** Given to the pool, this limit would also fail queries that are only waiting for a free connection. */
class ClientWithConnectTimeout extends pg.Client {
  constructor(config?: pg.ClientConfig) {
    super({ ...config, connectionTimeoutMillis: CONNECT_TIMEOUT_MS });
  }
}

/** Connects on first use. */
export function connectToServer(url: string): Backend {
  const target = parseUrl(url);
  const pool = createPool({
    Client: ClientWithConnectTimeout,
    connectionString: url,
    fallback_application_name: 'bootline',
    max: 10,
    keepAlive: true,
    keepAliveInitialDelayMillis: 30_000,
    // eslint-disable-next-line @typescript-eslint/no-misused-promises -- the pool awaits this, though its types say void
    onConnect: (client) => client.query(SESSION_SETTINGS),
  });
  return {
    pool,
    // No `cause`: a driver's error can hold the connection's settings, and a logger would print them.
    explain: (error) => (error instanceof DatabaseError ? error : new DatabaseError(describeFailure(error, target))),
    close: () => endPool(pool),
  };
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

function describeFailure(error: unknown, { server, user, database }: Target): string {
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
