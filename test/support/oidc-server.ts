import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import Provider from 'oidc-provider';
import { atEnd } from './scratch.ts';
import { freePort, startServer } from './server.ts';

const CLIENT_SECRET = 'a client secret: with +/ and %';

/** A server, and the `oidc-provider` that it is set up for. The provider is down until `open` is called. */
export async function startWithOidc() {
  const [port, consolePort] = [await freePort(), await freePort()];
  const [issuer, publicUrl] = [`http://127.0.0.1:${port}`, `http://127.0.0.1:${consolePort}`];
  /** By subject. */
  const people: Record<string, { preferred_username?: string; groups: string[] }> = {};
  const key = generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' });
  const provider = new Provider(issuer, {
    clients: [{ client_id: 'bootline', client_secret: CLIENT_SECRET, redirect_uris: [`${publicUrl}/sign-in/oidc`] }],
    claims: { profile: ['preferred_username'], groups: ['groups'] },
    pkce: { required: () => true },
    jwks: { keys: [key] },
    cookies: { keys: ['a key for tests'] },
    ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
    findAccount: (_context: unknown, sub: string) => ({ accountId: sub, claims: () => ({ sub, ...people[sub] }) }),
  });
  const handle = provider.callback();
  const http = createServer((request, response) => {
    // Its own pages would fetch a font from the internet.
    response.setHeader('Content-Security-Policy', "style-src 'unsafe-inline'");
    void handle(request, response);
  });
  atEnd(() => http.close().closeAllConnections());

  const server = await startServer({
    args: ['--listen', `127.0.0.1:${consolePort}`, '--public-url', publicUrl, '--oidc-issuer', issuer],
    env: {
      BOOTLINE_OIDC_CLIENT_ID: 'bootline',
      BOOTLINE_OIDC_CLIENT_SECRET: CLIENT_SECRET,
      BOOTLINE_OIDC_ROLE: 'viewer=staff; admin=boot admins',
      BOOTLINE_OIDC_LABEL: 'Campus ID',
    },
  });
  return { server, issuer, people, open: () => once(http.listen(port, '127.0.0.1'), 'listening') };
}
