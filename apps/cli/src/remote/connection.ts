// How a command reaches a running server.
import { ApiError, type Client, createClient } from '@bootline/contract/client';
import { InvalidArgumentError, Option } from 'commander';
import { Failure, UsageError } from '../errors.ts';

const DEFAULT_URL = 'http://127.0.0.1:8080';
const TIMEOUT_SECONDS = 30;

export interface RemoteFlags {
  url?: string;
  token?: string;
}

function serverUrl(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.search || url.hash)
    throw new InvalidArgumentError(`Give the console's address, such as ${DEFAULT_URL}.`);
  return url.href.replace(/\/+(api\/v1\/*)?$/, '');
}

/** Add them with `addWithVariables`. */
export const remoteOptions = (): Option[] => [
  new Option('--url <URL>', `the console of a running server (with only a token: ${DEFAULT_URL})`).argParser(serverUrl),
  new Option('--token <TOKEN>', 'an API token; the variable keeps it out of the process list'),
];

/** Makes the calls, and turns whatever goes wrong on the way into a `Failure` that names the fix. */
export async function withServer<Result>(
  { url = DEFAULT_URL, token: given }: RemoteFlags,
  call: (api: Client, signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const token = given?.trim();
  if (!token) throw new UsageError('A running server needs an API token. Give --token, or set BOOTLINE_TOKEN.');
  if (!/^[ -~]+$/.test(token)) throw new UsageError('--token holds a character that no token has. Copy it again.');
  try {
    return await call(createClient({ origin: url, token }), AbortSignal.timeout(TIMEOUT_SECONDS * 1000));
  } catch (error) {
    throw new Failure(describe(error as Error, url));
  }
}

function describe(error: Error, url: string): string {
  const notOurs = `${url} does not answer as this version of Bootline does. Check that --url is the console's address.`;
  if (error instanceof ApiError) {
    if (error.status === 401) return `${url} refused the token. Check --token or BOOTLINE_TOKEN.`;
    return error.status === 404 ? notOurs : `${url} answered: ${error.message.replace(/\p{Cc}/gu, ' ')}`;
  }
  if (error.name === 'TimeoutError') return `${url} did not answer within ${TIMEOUT_SECONDS} s.`;
  if (!(error.cause instanceof Error)) return notOurs;
  const { code, message } = error.cause as NodeJS.ErrnoException;
  return `Cannot reach ${url} (${code ?? message}). Check that the server is running, and that --url matches its --listen.`;
}
