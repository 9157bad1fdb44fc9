import { hostname } from 'node:os';
import { ApiError, createClient } from '@bootline/contract/client';
import { Failure } from '../errors.ts';
import { printNotes } from '../output.ts';
import { checkedToken, clientOf, type Connection, explained, readCa, savedCa } from '../remote/connection.ts';
import { DEFAULT_URL } from '../remote/flags.ts';
import { report } from '../remote/report.ts';
import { loginsPath, readLogins, saveLogin } from '../remote/saved-logins.ts';
import { localTime } from '../remote/table.ts';
import { fetchFrom, notOurs } from '../remote/transport.ts';
import { fromNow } from '../remote/values.ts';
import { isLoopbackHost } from '../values.ts';
import type { LoginFlags } from './command.ts';
import { type Ask, questioner } from './questions.ts';

interface Credential {
  token: string;
  tokenId?: string;
  username: string;
  role: string;
  expiresAt?: string | null;
}

export async function login(flags: LoginFlags): Promise<void> {
  const logins = readLogins();
  const url = flags.url ?? logins[0]?.url ?? DEFAULT_URL;
  const ca = flags.caFile === undefined ? savedCa(url) : readCa(flags.caFile);
  const server: Connection = { url, ca, token: '', saved: false };
  const { protocol, hostname: host } = new URL(url);
  if (protocol === 'http:' && !isLoopbackHost(host))
    printNotes(`warning: ${url} is plain HTTP, so anyone on the way can read your password and token.`);

  const { token, tokenId, ...who } = await obtain(server, flags).catch((error: unknown) => {
    throw explained(error, server);
  });
  try {
    saveLogin({ url, token, tokenId, ca });
  } catch (error) {
    await revokeOwn({ ...server, token }, tokenId);
    throw error;
  }
  const replaced = logins.find((earlier) => earlier.url === url && earlier.token !== token);
  if (replaced) await revokeOwn({ ...server, token: replaced.token }, replaced.tokenId);

  const until = who.expiresAt ? `, until ${localTime(who.expiresAt)}` : '';
  report(
    flags,
    { url, ...who },
    `Logged in to ${url} as ${who.username} (${who.role})${until}.`,
    `Saved in ${loginsPath()}`,
  );
  if (process.env.BOOTLINE_TOKEN) printNotes('warning: BOOTLINE_TOKEN is set, and is used in place of this login.');
}

async function obtain(server: Connection, flags: LoginFlags): Promise<Credential> {
  // Nobody should type a password for an address that is wrong.
  const { needsSetup } = await clientOf(server)('GET /auth/session');
  if (typeof needsSetup !== 'boolean') throw notOurs(server.url);
  if (process.stdin.isTTY) printNotes(`Logging in to ${server.url}`);
  const ask = await questioner();
  if (!flags.withToken) return fromPassword(server, flags, ask);

  const token = checkedToken(await ask('Token', { secret: true }));
  const refused = new Failure(`${server.url} refused that token. Make a new one in the console.`);
  const { user } = await clientOf({ ...server, token })('GET /auth/session').catch((error: unknown) => {
    throw error instanceof ApiError && error.status === 401 ? refused : error;
  });
  if (!user) throw refused;
  return { token, username: user.username, role: user.role };
}

/** Signs in as a browser does, only for as long as it takes to make a token. */
async function fromPassword({ url, ca }: Connection, flags: LoginFlags, ask: Ask): Promise<Credential> {
  const api = createClient({ origin: url, fetch: keepingCookies(fetchFrom(url, ca)) });
  const username = flags.username ?? (await ask('User name'));
  const body = { username, password: await ask('Password', { secret: true }) };
  const { user } = await api('POST /auth/sign-in', { body })
    .catch(async (error: unknown) => {
      if (!(error instanceof ApiError && error.problem.errors?.some(({ field }) => field === 'code'))) throw error;
      return api('POST /auth/sign-in', { body: { ...body, code: await ask('Code') } });
    })
    .catch((error: unknown) => {
      throw error instanceof ApiError ? new Failure(error.message) : error;
    });
  if (!user) throw notOurs(url);
  try {
    const { token, id, role, expiresAt } = await api('POST /tokens', {
      body: { name: `Command line on ${hostname()}`, role: flags.role ?? user.role, expiresAt: fromNow(flags.expires) },
    });
    return { token, tokenId: id, username: user.username, role, expiresAt };
  } finally {
    await api('POST /auth/sign-out').catch(() => undefined);
  }
}

function keepingCookies(send: typeof fetch): typeof fetch {
  let cookies: string[] = [];
  return async (target, init) => {
    const headers = new Headers(init?.headers);
    if (cookies.length > 0) headers.set('cookie', cookies.join('; '));
    const response = await send(target, { ...init, headers });
    cookies = [...response.headers.getSetCookie().map((cookie) => cookie.replace(/;.*/, '')), ...cookies];
    return response;
  };
}

/** A pasted token has no id here, and stays: it may be in use elsewhere. One that cannot be revoked still expires. */
async function revokeOwn(connection: Connection, id: string | undefined): Promise<void> {
  if (id) await clientOf(connection)('DELETE /tokens/:id', { params: { id } }).catch(() => undefined);
}
