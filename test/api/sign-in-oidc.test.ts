import { beforeAll, expect, test } from 'vitest';
import { findTokens } from '../../apps/server/src/team/identity.ts';
import { toToken, WITH_USER } from '../../apps/server/src/team/token-view.ts';
import { withDatabase } from '../support/with-database.ts';
import { startWithOidc } from '../support/oidc-server.ts';
import { firstAdministrator, visitor, type Visitor } from '../support/visitor.ts';

let lab: Awaited<ReturnType<typeof startWithOidc>>;

beforeAll(async () => {
  lab = await startWithOidc();
  await firstAdministrator(lab.server);
});

/** Fills in the provider's forms, and returns the query with which it sends the browser back. */
async function visitProvider(person: Visitor, subject: string, change = (url: URL): unknown => url) {
  let url = new URL((await person.post('/auth/oidc/start')).body.url);
  change(url);
  const prompts = ['login', 'consent'];
  while (url.origin === lab.issuer) {
    const form = url.pathname.startsWith('/interaction/') && {
      prompt: prompts.shift()!,
      login: subject,
      password: 'any',
    };
    const response = await person.request(url.href, form ? { method: 'POST', body: new URLSearchParams(form) } : {});
    if (!response.headers.has('location')) throw new Error(await response.text());
    url = new URL(response.headers.get('location')!, url);
  }
  return url.search;
}

async function signOn(subject: string, change?: (url: URL) => unknown) {
  const person = visitor(lab.server.url);
  return {
    person,
    ...(await person.post('/auth/oidc/finish', { query: await visitProvider(person, subject, change) })),
  };
}

test('a provider that is down stops neither the start nor a local sign-in, and is used once it is up', async () => {
  const person = visitor(lab.server.url);
  expect((await person.get('/auth/methods')).body).toEqual({ oidc: { label: 'Campus ID' }, ldap: false });
  expect((await person.post('/auth/oidc/start')).status).toBe(503);
  expect((await person.signIn('admin')).status).toBe(200);
  await lab.open();
  const { url } = (await person.post('/auth/oidc/start')).body;
  expect(new URL(url).searchParams.get('code_challenge_method')).toBe('S256');
});

test('groups give the strongest role, anew at every sign-in; with none, sign-ins and tokens end', async () => {
  lab.people.s1 = { preferred_username: 'Ada', groups: ['staff', 'boot admins'] };
  const first = await signOn('s1');
  expect(await first.person.who()).toEqual({ username: 'ada', role: 'admin' });
  const { token } = (await first.person.post('/tokens', { name: 'script', role: 'viewer' })).body;
  const script = visitor(lab.server.url, { authorization: `Bearer ${token}` });
  expect((await script.get('/images')).status).toBe(200);

  lab.people.s1.groups = ['staff'];
  await signOn('s1');
  expect(await first.person.who()).toEqual({ username: 'ada', role: 'viewer' });

  lab.people.s1.groups = ['boot', 'Staff'];
  expect(await signOn('s1')).toMatchObject({
    status: 403,
    body: { detail: expect.stringMatching(/None of your groups/) },
  });
  expect(await first.person.who()).toBeNull();
  expect((await script.get('/images')).status).toBe(401);
});

test("nobody takes over a local account, or another subject's, by its name", async () => {
  lab.people.s2 = { preferred_username: 'ADMIN', groups: ['staff'] };
  lab.people.s3 = { preferred_username: 'ada', groups: ['staff'] };
  for (const subject of ['s2', 's3']) {
    const { status, body, person } = await signOn(subject);
    expect([status, await person.who()]).toEqual([403, null]);
    expect(body.detail).toMatch(/already called/);
  }
});

test('a disabled user stays out, and a missing name is explained', async () => {
  lab.people.s4 = { preferred_username: 'bo', groups: ['staff'] };
  const { id } = (await (await signOn('s4')).person.get('/account')).body;
  await lab.server.api('PATCH /users/:id', { params: { id }, body: { disabled: true } });
  expect((await signOn('s4')).body.detail).toMatch(/disabled/);
  lab.people.s5 = { groups: ['staff'] };
  expect((await signOn('s5')).body.detail).toMatch(/--oidc-username-claim/);
});

test('an answer works only in the browser that asked, with its own nonce and verifier', async () => {
  lab.people.s6 = { preferred_username: 'cy', groups: ['staff'] };
  const [asker, other] = [visitor(lab.server.url), visitor(lab.server.url)];
  const query = await visitProvider(asker, 's6');
  expect((await other.post('/auth/oidc/finish', { query })).body.detail).toMatch(/not started in this browser/);

  const swapped = new URLSearchParams(query);
  swapped.set('state', new URL((await other.post('/auth/oidc/start')).body.url).searchParams.get('state')!);
  expect((await other.post('/auth/oidc/finish', { query: `${swapped}` })).body.detail).toMatch(/invalid_grant/);

  const { person, status } = await signOn('s6', (url) => url.searchParams.set('nonce', 'another'));
  expect([status, await person.who(), await other.who()]).toEqual([503, null, null]);
  expect((await signOn('s6')).status).toBe(200);
});

test('an administrator whom the provider can demote does not stand in for the last local one', async () => {
  lab.people.s7 = { preferred_username: 'di', groups: ['boot admins'] };
  expect((await signOn('s7')).body.user.role).toBe('admin');
  const { items } = await lab.server.api('GET /users');
  const demote = (name: string) => {
    const params = { id: items.find(({ username }) => username === name)!.id };
    return lab.server.api('PATCH /users/:id', { params, body: { role: 'viewer' } });
  };
  await expect(demote('admin')).rejects.toThrow(/last administrator/);
  expect((await demote('di')).role).toBe('viewer');
});

// Last, as it stops the server.
test("tokens are suspended 30 days after their user's last sign-in, unless the user is local", async () => {
  const local = visitor(lab.server.url);
  await local.signIn('admin');
  const ids: string[] = [];
  for (const person of [local, (await signOn('s7')).person])
    ids.push((await person.post('/tokens', { name: 'script', role: 'viewer' })).body.id);
  await lab.server.stop();

  await withDatabase(lab.server, async (prisma) => {
    const after = async (days: number) => {
      await prisma.user.updateMany({ data: { lastSignInAt: new Date(Date.now() - days * 86_400_000) } });
      const rows = await prisma.token.findMany({
        where: { id: { in: ids } },
        orderBy: { id: 'asc' },
        include: WITH_USER,
      });
      const admitted = (await findTokens(prisma, { ids })).map(({ caller }) => caller.name).sort();
      return { admitted, states: rows.map((row) => toToken(row).state) };
    };
    expect(await after(31)).toEqual({ admitted: ['admin'], states: ['active', 'suspended'] });
    expect(await after(29)).toEqual({ admitted: ['admin', 'di'], states: ['active', 'active'] });
  });
});
