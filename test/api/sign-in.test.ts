import { createHash } from 'node:crypto';
import { beforeAll, describe, expect, test } from 'vitest';
import { appCode, stepNow } from '../support/rfc6238.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';
import { firstAdministrator, PASSWORD, visitor, type Visitor } from '../support/visitor.ts';

const PUBLIC_URL = 'https://boot.example.org';
let server: TestServer;
let admin: Visitor;

beforeAll(async () => {
  server = await startServer({
    args: ['--public-url', PUBLIC_URL],
    env: { BOOTLINE_TRUSTED_PROXY: '127.0.0.1, 10.0.0.0/8' },
  });
  admin = await firstAdministrator(server);
});

const from = (address: string, headers = {}) => visitor(server.url, { 'x-forwarded-for': address, ...headers });
const audit = async () => (await server.api('GET /audit', { query: { limit: 1000 } })).items;

describe('behind a trusted proxy', () => {
  test('links, the cookie and the audit log follow what the proxy says, not what the client wrote', async () => {
    expect(server.setupUrl).toContain(`${PUBLIC_URL}/setup#`);
    const person = from('203.0.113.66, 192.0.2.7, 10.1.1.1', {
      'x-forwarded-proto': 'https',
      'x-forwarded-host': 'boot.example.org',
    });
    const { headers } = await person.signIn('admin');
    expect(headers.get('set-cookie')).toMatch(/; Secure/);
    expect(headers.get('strict-transport-security')).toMatch(/^max-age=\d+$/);
    await person.post('/auth/sign-out');
    expect((await audit()).slice(0, 2)).toMatchObject([
      { action: 'sign-out', actor: 'admin', address: '192.0.2.7' },
      { action: 'sign-in', actor: 'admin', address: '192.0.2.7', after: { method: 'password' } },
    ]);
  });

  test('guessing shuts out one /64, with Retry-After, and nobody else', async () => {
    const guesses = await Promise.all(
      Array.from({ length: 11 }, (_, host) => from(`2001:db8::${host + 1}`).signIn('admin', 'wrong')),
    );
    const refused = guesses.filter(({ status }) => status === 429);
    expect(refused).toHaveLength(1);
    expect(Number(refused[0]!.headers.get('retry-after'))).toBeGreaterThan(60);
    expect((await from('2001:db8::ffff').signIn('admin')).status).toBe(429);
    expect((await from('2001:db8:0:1::1').signIn('admin')).status).toBe(200);
  });

  test('failed links and a user who is called "link" are counted apart', async () => {
    const person = from('192.0.2.20');
    const finish = () => person.post('/auth/oidc/finish', { query: '?code=stale' });
    await Promise.all(Array.from({ length: 10 }, finish));
    expect((await finish()).status).toBe(429);
    expect((await person.signIn('link')).status).toBe(401);
  });

  test('a password typed as a user name stays out of the audit log and the log', async () => {
    await from('192.0.2.8').signIn('my-secret-words', 'admin');
    await eventually(async () =>
      expect(await audit()).toContainEqual(expect.objectContaining({ action: 'sign-in-failed', address: '192.0.2.8' })),
    );
    expect(JSON.stringify(await audit()) + server.output()).not.toContain('my-secret-words');
  });
});

test.each([
  [{ origin: 'http://elsewhere.example' }, 403],
  [{ origin: 'http://boot.example.org', 'x-forwarded-host': 'boot.example.org' }, 403],
  [{ 'sec-fetch-site': 'same-site' }, 403],
  [{ origin: PUBLIC_URL }, 200],
])('signing in from a page with %j answers %i', async (headers, status) => {
  expect((await from('192.0.2.9', headers).signIn('admin')).status).toBe(status);
});

test.each(['/', '/sign-in', '/no-such-page'])('%s may run its own inline scripts and no others', async (path) => {
  const response = await fetch(server.url + path);
  const inline = (await response.text())
    .split(/<script(?: id="\w+")?>/)
    .slice(1)
    .map((rest) => rest.split('</script>')[0]!);
  const allowed = /script-src ([^;]+)/.exec(response.headers.get('content-security-policy')!)![1]!.split(' ');
  const hashes = inline.map((script) => `'sha256-${createHash('sha256').update(script).digest('base64')}'`);
  expect(hashes).not.toEqual([]);
  expect(new Set(allowed)).toEqual(new Set(["'self'", ...hashes]));
});

describe('a second step', () => {
  let secret: string;
  let enrolledAt: number;
  let recoveryCodes: string[];
  const attempt = (code?: string, password = PASSWORD) => from('192.0.2.10').signIn('admin', password, code);

  test("the tests' own computation gives RFC 6238's values", () => {
    const codes = [59, 1111111109, 20000000000].map((time) =>
      appCode('GEZDGNBVGY3TQOJQ'.repeat(2), Math.floor(time / 30)),
    );
    expect(codes).toEqual(['287082', '081804', '353130']);
  });

  test('is turned on with the password and a code, which ends other sign-ins', async () => {
    expect((await admin.post('/account/totp/start', { password: 'wrong' })).status).toBe(400);
    const { body } = await admin.post('/account/totp/start', { password: PASSWORD });
    secret = new URL(body.uri).searchParams.get('secret')!;
    expect(body.secret).toBe(secret);
    expect((await admin.post('/account/totp/confirm', { code: appCode(secret, stepNow() - 5) })).status).toBe(400);
    const elsewhere = from('192.0.2.10');
    expect((await elsewhere.signIn('admin')).status).toBe(200);

    enrolledAt = stepNow();
    ({ recoveryCodes } = (await admin.post('/account/totp/confirm', { code: appCode(secret, enrolledAt) })).body);
    expect(new Set(recoveryCodes).size).toBe(10);
    expect(await elsewhere.who()).toBeNull();
  });

  test('is asked for only after the right password, and no code works twice', async () => {
    expect((await attempt(undefined, 'wrong')).body.errors).toBeUndefined();
    expect((await attempt()).body).toMatchObject({ status: 401, errors: [{ field: 'code' }] });
    expect((await audit()).slice(0, 2)).toMatchObject([
      { action: 'totp-prompt', actor: 'admin', address: '192.0.2.10' },
      { action: 'sign-in-failed', after: { reason: 'wrong password' } },
    ]);
    expect((await attempt(appCode(secret, enrolledAt))).status).toBe(401);
    for (const code of [appCode(secret, enrolledAt + 1).replace(/.../, '$& '), recoveryCodes[0]!.toUpperCase()]) {
      expect((await Promise.all([attempt(code), attempt(code)])).map(({ status }) => status).sort()).toEqual([
        200, 401,
      ]);
    }
    expect((await admin.get('/account/totp')).body).toEqual({ enabled: true, recoveryCodesLeft: 9 });
  });

  test('cannot be guessed at, although the password is right each time', async () => {
    const guess = () => admin.post('/account/totp/remove', { password: PASSWORD, code: 'wrong' });
    for (let round = 0; round < 2; round += 1) await Promise.all(Array.from({ length: 5 }, guess));
    expect((await admin.signIn('admin', PASSWORD, recoveryCodes[1])).status).toBe(429);
  });

  test('is turned off with the password and a code, and left no secret in the audit log', async () => {
    const person = from('192.0.2.11');
    await person.signIn('admin', PASSWORD, recoveryCodes[1]);
    expect((await person.post('/account/totp/remove', { password: PASSWORD, code: recoveryCodes[2] })).status).toBe(
      204,
    );
    expect((await attempt()).status).toBe(200);
    const entries = await audit();
    expect(entries.map(({ action }) => action)).toEqual(expect.arrayContaining(['totp-enable', 'totp-disable']));
    for (const hidden of [secret, PASSWORD, ...recoveryCodes]) expect(JSON.stringify(entries)).not.toContain(hidden);
  });
});
