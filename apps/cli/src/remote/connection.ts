// How a command reaches a running server.
import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { ApiError, type Client, createClient } from '@bootline/contract/client';
import { Failure, UsageError } from '../errors.ts';
import { DEFAULT_URL, type RemoteFlags } from './flags.ts';
import { readLogins } from './saved-logins.ts';
import { fetchFrom, notOurs, Unreachable, unreachable } from './transport.ts';

export interface Connection {
  url: string;
  token: string;
  ca: string | undefined;
  /** The token is that of a saved login. */
  saved: boolean;
}

/** A saved token goes only to the URL that it was saved for, and a given token never to a URL that was only saved. */
export function connectionOf(flags: RemoteFlags): Connection {
  const ca = flags.caFile === undefined ? undefined : readCa(flags.caFile);
  if (flags.token !== undefined) {
    const { url = DEFAULT_URL } = flags;
    return { url, token: checkedToken(flags.token), ca: ca ?? savedCa(url), saved: false };
  }
  const login = readLogins().find(({ url }) => url === (flags.url ?? url));
  if (login) return { url: login.url, token: login.token, ca: ca ?? login.ca, saved: true };
  throw new UsageError(
    `A running server needs an API token. Run "bootline login ${flags.url ?? 'URL'}", give --token, or set BOOTLINE_TOKEN.`,
  );
}

export function savedCa(url: string): string | undefined {
  return url.startsWith('https:') ? readLogins().find((login) => login.url === url)?.ca : undefined;
}

export function checkedToken(text: string): string {
  const token = text.trim();
  if (!token) throw new UsageError('The API token is empty.');
  if (!/^[ -~]+$/.test(token)) throw new UsageError('The token holds a character that no token has. Copy it again.');
  return token;
}

export function readCa(path: string): string {
  try {
    const pem = readFileSync(path, 'utf8').replace(/^\ufeff/, '');
    const certificates = pem.match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g);
    // Only the certificates are kept: such a file often holds a private key too.
    if (certificates) return certificates.map((text) => new X509Certificate(text).toString()).join('');
  } catch (error) {
    throw new UsageError(`--ca-file: cannot read ${path} (${(error as NodeJS.ErrnoException).code}).`);
  }
  throw new UsageError(`--ca-file: ${path} holds no PEM certificate ("-----BEGIN CERTIFICATE-----").`);
}

export function clientOf({ url, token, ca }: Connection): Client {
  return createClient({ origin: url, token, fetch: fetchFrom(url, ca) });
}

/** Makes the calls, and turns whatever goes wrong on the way into a `Failure` that names the fix. */
export async function withServer<Result>(
  flags: RemoteFlags,
  call: (api: Client, connection: Connection) => Promise<Result>,
): Promise<Result> {
  const connection = connectionOf(flags);
  try {
    return await call(clientOf(connection), connection);
  } catch (error) {
    throw explained(error, connection);
  }
}

export function refusedToken({ url, saved }: Connection): Failure {
  return new Failure(
    saved
      ? `The saved login for ${url} has expired or was revoked. Run "bootline login" again.`
      : `${url} refused the token. Check --token or BOOTLINE_TOKEN.`,
  );
}

/** The server, or a proxy before it, may be on its way back. */
export function isPassing(error: unknown): boolean {
  if (error instanceof ApiError) return error.status >= 500 || error.status === 429;
  return error instanceof Unreachable || (error as NodeJS.ErrnoException).code === 'ECONNRESET';
}

export function explained(error: unknown, connection: Connection): unknown {
  const { url } = connection;
  if (error instanceof ApiError) {
    if (error.status === 401) return refusedToken(connection);
    const fromBootline = !error.message.startsWith('The server answered');
    return error.status === 404 && !fromBootline ? notOurs(url) : new Failure(error.message);
  }
  if (!(error instanceof Error)) return error;
  if (error instanceof SyntaxError || error.name === 'ZodError') return notOurs(url);
  return (error as NodeJS.ErrnoException).code === 'ECONNRESET' ? unreachable(url, error) : error;
}
