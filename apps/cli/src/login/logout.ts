import { ApiError, type Client } from '@bootline/contract/client';
import { Failure } from '../errors.ts';
import { clientOf, connectionOf, explained } from '../remote/connection.ts';
import type { RemoteFlags } from '../remote/flags.ts';
import { everyPage } from '../remote/pages.ts';
import { report } from '../remote/report.ts';
import { forgetLogin, readLogins, type SavedLogin } from '../remote/saved-logins.ts';

export async function logout(flags: RemoteFlags & { keepToken?: true }): Promise<void> {
  const login = readLogins().find(({ url }) => url === (flags.url ?? url));
  if (!login) {
    const line = `No login is saved${flags.url ? ` for ${flags.url}` : ''}.`;
    return report(flags, { url: flags.url ?? null, revoked: false }, line);
  }
  const connection = connectionOf({ url: login.url, caFile: flags.caFile });
  const revoked =
    !flags.keepToken &&
    (await revoke(clientOf(connection), login).catch((error: unknown) => {
      if (error instanceof ApiError && error.status === 401) return false;
      const failure = explained(error, connection);
      if (!(failure instanceof Failure)) throw failure;
      throw new Failure(failure.message, {
        details: ['The login is kept. --keep-token forgets it without revoking it.'],
      });
    }));
  forgetLogin(login);
  const fate = revoked ? 'Its token is revoked.' : 'Its token is forgotten here, and was not revoked.';
  report(flags, { url: login.url, revoked }, `Logged out of ${login.url}. ${fate}`);
}

/** False for BOOTLINE_ADMIN_TOKEN, which is in no list. */
async function revoke(api: Client, { token, tokenId }: SavedLogin): Promise<boolean> {
  const id = tokenId ?? (await idOf(api, token));
  if (id) await api('DELETE /tokens/:id', { params: { id } });
  return id !== undefined;
}

async function idOf(api: Client, token: string): Promise<string | undefined> {
  const own = await everyPage((page) => api('GET /tokens', { query: { ...page, owner: 'me' } }));
  const fitting = own.filter(({ prefix }) => token.startsWith(prefix));
  if (fitting.length > 1) throw new Failure('Two of your tokens begin alike. Revoke this one in the console.');
  return fitting[0]?.id;
}
