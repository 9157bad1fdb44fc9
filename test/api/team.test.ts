import { join } from 'node:path';
import { writeBundle, zipBytes } from '@bootline/media/testing';
import { beforeAll, describe, expect, test } from 'vitest';
import { scratchFolder } from '../support/scratch.ts';
import { ADMIN_TOKEN, eventually, startServer, type TestServer } from '../support/server.ts';
import { addMember, bearer, type Credentials, listen, PASSWORD, send, signIn, tokenOfLink } from '../support/team.ts';

const NEW_PASSWORD = 'another password for tests';
const CLOSED = 'io server disconnect';
let server: TestServer;
let machines = 0;

beforeAll(async () => {
  server = await startServer();
});

const statusOf = async (as: Credentials, line: string, body?: unknown) => (await send(server, as, line, body)).status;
const accept = (url: string, password = PASSWORD) =>
  send(server, {}, 'POST /auth/link/accept', { token: tokenOfLink(url), password });
const addMachine = () => server.api('POST /machines', { body: { macs: [`52:54:00:00:00:${10 + machines++}`] } });
const inMs = (milliseconds: number) => new Date(Date.now() + milliseconds).toISOString();
const root = bearer(ADMIN_TOKEN);

describe('tokens', () => {
  test('can be made before there is any user, are shown once, and note their last use', async () => {
    const { token, ...made } = await server.api('POST /tokens', { body: { name: 'ci', role: 'operator' } });
    expect(token).toMatch(/^bootline_[\w-]{43}$/);
    expect(made).toMatchObject({ prefix: token.slice(0, 15), userId: null, expiresAt: null, lastUsedAt: null });
    expect(await statusOf(bearer(token), 'GET /machines')).toBe(200);
    const used = await server.api('GET /tokens/:id', { params: made });
    expect(used).toEqual({ ...made, lastUsedAt: expect.any(String), lastUsedAddress: '127.0.0.1' });
    await statusOf(bearer(token), 'GET /machines');
    expect(await server.api('GET /tokens/:id', { params: made })).toEqual(used);
    for (const line of ['GET /tokens', 'GET /audit'])
      expect((await send(server, root, line)).text).not.toContain(token);
  });

  test('cannot make one that is stronger or lives longer, and take their descendants with them', async () => {
    const expiresAt = inMs(100 * 24 * 3600_000);
    const parent = await server.api('POST /tokens', { body: { name: 'parent', role: 'operator', expiresAt } });
    const mint = (from: string, body: object = {}) =>
      send(server, bearer(from), 'POST /tokens', { name: 'child', role: 'viewer', ...body });
    expect((await mint(parent.token, { role: 'admin' })).status).toBe(403);
    for (const bad of [inMs(101 * 24 * 3600_000), inMs(-1000), 'soon']) {
      expect((await mint(parent.token, { expiresAt: bad })).json).toMatchObject({
        status: 400,
        errors: [{ field: 'expiresAt' }],
      });
    }
    const child = (await mint(parent.token, { expiresAt: null })).json;
    expect(child).toMatchObject({ expiresAt, parentId: parent.id });
    expect(await statusOf(bearer(child.token), `DELETE /tokens/${parent.id}`)).toBe(404);
    const grandchild = (await mint(child.token)).json;
    const { closed, heard } = await listen(server, grandchild.token);
    await addMachine();
    await eventually(() => expect(heard).toContain('machines'));

    await server.api('DELETE /tokens/:id', { params: parent });
    expect(await closed).toBe(CLOSED);
    for (const { token } of [parent, child, grandchild])
      expect(await statusOf(bearer(token), 'GET /machines')).toBe(401);
  });

  test('close their sockets when they expire', async () => {
    const made = await server.api('POST /tokens', { body: { name: 'brief', role: 'viewer', expiresAt: inMs(2500) } });
    expect(await (await listen(server, made.token)).closed).toBe(CLOSED);
    expect(await statusOf(bearer(made.token), 'GET /machines')).toBe(401);
    expect(await server.api('GET /tokens/:id', { params: made })).toMatchObject({ state: 'expired' });
  });
});

describe('administrators', () => {
  test('the last one cannot be removed, disabled or demoted, and an invited one does not count', async () => {
    const { id } = await server.api('POST /users', { body: { username: 'first', role: 'admin', password: PASSWORD } });
    await server.api('POST /users', { body: { username: 'absent', role: 'admin' } });
    expect(await statusOf(root, `DELETE /users/${id}`)).toBe(409);
    expect(await statusOf(root, `PATCH /users/${id}`, { disabled: true })).toBe(409);
    expect(await statusOf(root, `PATCH /users/${id}`, { role: 'operator' })).toBe(409);
    expect(await statusOf(root, `PATCH /users/${id}`, { role: 'admin' })).toBe(200);

    const second = await server.api('POST /users', { body: { username: 'second', role: 'admin', password: PASSWORD } });
    const both = await Promise.all(
      [id, second.id].map((each) => statusOf(root, `PATCH /users/${each}`, { disabled: true })),
    );
    expect(both.sort()).toEqual([200, 409]);
  });

  test('demoting, disabling and removing one reaches their tokens, sign-ins and sockets', async () => {
    const { id, session, token, tokenId } = await addMember(server, 'falling', 'admin');
    const params = { id };
    const [byToken, byCookie] = await Promise.all([listen(server, token), listen(server, session)]);
    const hearsOfTokens = async () => {
      byToken.heard.length = 0;
      await server.api('POST /tokens', { body: { name: 'noise', role: 'viewer' } });
      await addMachine();
      await eventually(() => expect(byToken.heard).toContain('machines'));
      return byToken.heard.includes('tokens');
    };
    expect(await hearsOfTokens()).toBe(true);

    await server.api('PATCH /users/:id', { params, body: { role: 'viewer' } });
    expect(await statusOf(bearer(token), 'GET /users')).toBe(403);
    expect(await server.api('GET /tokens/:id', { params: { id: tokenId } })).toMatchObject({ role: 'viewer' });
    expect(await hearsOfTokens()).toBe(false);
    expect(byToken.heard).not.toContain('audit');

    await server.api('PATCH /users/:id', { params, body: { disabled: true } });
    expect(await Promise.all([byToken.closed, byCookie.closed])).toEqual([CLOSED, CLOSED]);
    for (const as of [session, bearer(token)]) expect(await statusOf(as, 'GET /machines')).toBe(401);
    await expect(signIn(server, 'falling')).rejects.toThrow(/40[13]/);

    await server.api('PATCH /users/:id', { params, body: { disabled: false } });
    expect(await statusOf(session, 'GET /machines')).toBe(401);
    const again = await listen(server, token);
    await server.api('DELETE /users/:id', { params });
    expect(await again.closed).toBe(CLOSED);
    expect(await statusOf(bearer(token), 'GET /machines')).toBe(401);
  });
});

describe('links', () => {
  test('an invitation works once, even when it is used twice at the same moment', async () => {
    const { link, ...user } = await server.api('POST /users', { body: { username: 'Guest', role: 'operator' } });
    expect(link!.url).toMatch(`${server.url}/link#token=`);
    expect(user).toMatchObject({ username: 'guest', invited: true });
    expect(await statusOf(root, 'POST /users', { username: 'GUEST', role: 'viewer' })).toBe(409);
    expect((await accept(link!.url, 'short')).status).toBe(400);
    const both = await Promise.all([accept(link!.url), accept(link!.url)]);
    expect(both.map(({ status }) => status).sort()).toEqual([200, 403]);
    const account = await send(server, await signIn(server, 'guest'), 'GET /account');
    expect(account.json).toMatchObject({ role: 'operator', invited: false, pendingLink: null });
    expect((await send(server, root, 'GET /audit')).text).not.toContain(tokenOfLink(link!.url));
  });

  test('a reset ends every sign-in; a link dies when it is replaced or withdrawn, or its user is disabled', async () => {
    const { id, session } = await addMember(server, 'forgetful', 'viewer');
    const params = { id };
    const issue = async () => (await server.api('POST /users/:id/link', { params, body: {} })).url;
    const replaced = await issue();
    const url = await issue();
    expect((await accept(replaced)).status).toBe(403);
    expect(await statusOf(session, 'GET /account')).toBe(200);
    expect((await accept(url, NEW_PASSWORD)).headers.get('set-cookie')).toBeNull();
    expect(await statusOf(session, 'GET /account')).toBe(401);
    await signIn(server, 'forgetful', NEW_PASSWORD);

    const withdrawn = await issue();
    await server.api('DELETE /users/:id/link', { params });
    expect((await accept(withdrawn)).status).toBe(403);
    const last = await issue();
    await server.api('PATCH /users/:id', { params, body: { disabled: true } });
    expect((await accept(last)).status).toBe(403);
  });
});

describe('a viewer', () => {
  let viewer: Awaited<ReturnType<typeof addMember>>;
  let operator: typeof viewer;
  beforeAll(async () => {
    [viewer, operator] = await Promise.all([
      addMember(server, 'vera', 'viewer'),
      addMember(server, 'otto', 'operator'),
    ]);
  });

  test("sees and ends their own tokens and sign-ins, and nobody else's", async () => {
    expect((await send(server, viewer.session, 'GET /tokens')).json.items).toMatchObject([{ id: viewer.tokenId }]);
    expect(await statusOf(viewer.session, `DELETE /tokens/${operator.tokenId}`)).toBe(404);

    const { closed } = await listen(server, await signIn(server, 'vera'));
    const { items } = (await send(server, viewer.session, 'GET /account/sessions')).json;
    expect(items).toMatchObject([{ current: false, address: '127.0.0.1' }, { current: true }]);
    const end = `DELETE /account/sessions/${items[0].id}`;
    expect(await statusOf(operator.session, end)).toBe(404);
    expect(await statusOf(bearer(viewer.token), end)).toBe(409);
    expect(await statusOf(viewer.session, end)).toBe(204);
    expect(await closed).toBe(CLOSED);
  });

  test('changes their password with the old one, which ends their other sign-ins', async () => {
    const other = await signIn(server, 'vera');
    const change = (currentPassword: string) =>
      send(server, viewer.session, 'POST /account/password', { currentPassword, newPassword: NEW_PASSWORD });
    expect((await change('not this one')).json).toMatchObject({ status: 400, errors: [{ field: 'currentPassword' }] });
    expect((await change(PASSWORD)).status).toBe(204);
    expect([await statusOf(viewer.session, 'GET /account'), await statusOf(other, 'GET /account')]).toEqual([200, 401]);
    await signIn(server, 'vera', NEW_PASSWORD);
  });

  test("cannot read an answer file, or the password in a script's URL", async () => {
    const answerFiles = [{ name: 'ks', template: 'rootpw hunter2' }];
    const url = 'http://boot:hunter2@192.0.2.1/menu.ipxe?key=hunter2';
    const { id } = await server.api('POST /images', { body: { name: 'Secretive', kind: 'ipxe', url, answerFiles } });
    for (const line of ['GET /images', `GET /images/${id}`, `GET /images/${id}/versions`]) {
      const { status, text } = await send(server, viewer.session, line);
      expect([status, text.includes('hunter2')], line).toEqual([200, false]);
    }
    expect(await operator.api('GET /images/:id', { params: { id } })).toMatchObject({ url, answerFiles });
  });

  test('cannot upload an image; an operator can, but cannot open it to machines', async () => {
    const { files } = await writeBundle(join(scratchFolder(), 'Lab.nbi'), {});
    const zip = zipBytes(Object.fromEntries(Object.entries(files).map(([path, bytes]) => [`Lab.nbi/${path}`, bytes])));
    const stored = await fetch(`${server.url}/api/v1/files?name=Lab.zip`, {
      method: 'POST',
      headers: operator.session,
      body: zip,
    });
    const { id: source } = (await stored.json()) as { id: string };
    expect(await statusOf(viewer.session, 'POST /images', { source })).toBe(403);
    expect(await statusOf(operator.session, 'POST /images', { source, access: 'open' })).toBe(403);
    expect(await operator.api('POST /images', { body: { source } })).toMatchObject({ access: 'restricted' });

    const images = [{ name: 'Awaited', kind: 'nbi', enabled: true, access: 'open' }];
    await server.api('POST /configuration/apply', { upload: new Blob([JSON.stringify({ version: 1, images })]) });
    const [awaited] = (await server.api('GET /images', { query: { q: 'Awaited' } })).items;
    expect(await statusOf(operator.session, 'POST /images', { source, name: 'Awaited', enabled: true })).toBe(403);
    const filled = await operator.api('POST /images', { body: { source, name: 'Awaited' } });
    expect(filled).toMatchObject({ id: awaited!.id, enabled: false, access: 'restricted' });
  });
});
