import pg from 'pg';
import { DatabaseError } from './database-error.ts';

const URL_FORM =
  'Write it as postgresql://USER:PASSWORD@HOST:5432/DATABASE, and percent-encode any of / ? # @ % in the password.';

/** Tells databases apart without connecting. It holds no password. */
export function databaseNamedBy(url: string): string {
  const { server, database } = parseUrl(url);
  return `${server}/${database}`;
}

export interface Target {
  server: string;
  user: string;
  database: string;
}

export function parseUrl(url: string): Target {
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
