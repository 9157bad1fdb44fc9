import { chmodSync, existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { TOTP } from 'otpauth';
import { beforeAll, expect, test } from 'vitest';
import { bootline } from '../support/command.ts';
import { scratchFolder } from '../support/scratch.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';
import { PASSWORD, send, signIn, tokenOfLink } from '../support/team.ts';

let server: TestServer;

beforeAll(async () => {
  server = await startServer();
});

const recover = (...args: string[]) =>
  bootline(['recover', '--data', server.dataDir, '--listen', `127.0.0.1:${server.ports.console}`, ...args], {
    env: { DATABASE_URL: server.databaseUrl },
  });
const accept = (url: string) =>
  send(server, {}, 'POST /auth/link/accept', { token: tokenOfLink(url), password: PASSWORD });

test('with no administrator, it adds one', async () => {
  const { status, stdout } = await recover();
  expect([status, stdout]).toEqual([0, expect.stringContaining('Added the local administrator admin')]);
  const [url] = /http\S+/.exec(stdout)!;
  expect(url).toMatch(`${server.url}/link#token=`);
  expect((await accept(url)).status).toBe(200);
  expect((await accept(url)).status).toBe(403);
  expect((await send(server, await signIn(server, 'admin'), 'GET /users')).status).toBe(200);
});

test('a misspelt name or folder is named, and nothing is made', async () => {
  expect(await recover('admni')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('The administrators are admin.'),
  });
  const missing = join(scratchFolder(), 'missing');
  expect(await bootline(['recover', '--data', missing])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('not a Bootline data folder'),
  });
  expect(existsSync(missing)).toBe(false);
});

test('a request that others could have written is ignored', async () => {
  // Without DATABASE_URL it asks the running server, whichever database that has.
  expect((await bootline(['recover', '--data', server.dataDir])).status).toBe(0);
  const file = join(server.dataDir, 'recovery', 'stray.request');
  chmodSync(join(server.dataDir, 'recovery'), 0o777);
  writeFileSync(file, JSON.stringify({ actor: 'a stranger', tokenHash: 'a'.repeat(64) }));
  await eventually(() => expect(server.output()).toContain('stray.request was ignored'));
  chmodSync(join(server.dataDir, 'recovery'), 0o700);
  expect(JSON.stringify(await server.api('GET /audit'))).not.toContain('a stranger');
});

test('with the server stopped, it restores someone who is disabled and has lost their second factor', async () => {
  const { id } = await server.api('POST /users', {
    body: { username: 'locked', role: 'admin', password: 'a forgotten password' },
  });
  const session = await signIn(server, 'locked', 'a forgotten password');
  const { secret } = (await send(server, session, 'POST /account/totp/start', { password: 'a forgotten password' }))
    .json;
  await send(server, session, 'POST /account/totp/confirm', { code: new TOTP({ secret }).generate() });
  expect(
    await server.api('PATCH /users/:id', { params: { id }, body: { disabled: true, role: 'viewer' } }),
  ).toMatchObject({ totp: true });

  await server.stop();
  const { url } = JSON.parse((await recover('Locked', '--json')).stdout);
  server = await server.restart();
  expect(await server.api('GET /users/:id', { params: { id } })).toMatchObject({ disabled: true });
  expect((await accept(url)).status).toBe(200);
  const account = await send(server, await signIn(server, 'locked'), 'GET /account');
  expect(account.json).toMatchObject({ role: 'admin', disabled: false, totp: false });

  const { items } = await server.api('GET /audit');
  expect(items.filter(({ action, resourceId }) => action === 'recover' && resourceId === id)).toMatchObject([
    { actor: expect.stringContaining('bootline recover') },
  ]);
});
