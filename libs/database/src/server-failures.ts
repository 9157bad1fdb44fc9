import pg from 'pg';
import { DatabaseError, messageOf } from './database-error.ts';
import { DatabaseAwayError } from './database-link.ts';
import type { Target } from './server-url.ts';
import { NoAnswerError } from './server-watch.ts';

/** No `cause`: a driver's error can hold the connection's settings, and a logger would print them. */
export function explainFailure(error: unknown, target: Target): DatabaseError {
  return error instanceof DatabaseError ? error : new DatabaseError(describeFailure(error, target));
}

export function publicReason(error: unknown): string {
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
