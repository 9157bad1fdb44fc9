import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { io } from 'socket.io-client';
import { beforeAll, describe, expect, test } from 'vitest';
import { atEnd } from '../support/scratch.ts';
import { ADMIN_TOKEN, startServer, type TestServer } from '../support/server.ts';

const PASSWORD = 'correct horse battery';
let server: TestServer;

beforeAll(async () => {
  server = await startServer();
});

const send = (method: string, path: string, body?: unknown, headers: Record<string, string> = {}) =>
  fetch(`${server.url}/api/v1${path}`, {
    method,
    headers: { 'content-type': 'application/json', ...headers },
    body: body === undefined ? undefined : JSON.stringify(body),
  });

async function signIn() {
  const response = await send('POST', '/auth/sign-in', { username: 'Admin', password: PASSWORD });
  return response.headers.get('set-cookie')!.split(';')[0]!;
}

function connect(options: Parameters<typeof io>[1]) {
  const socket = io(server.url, { transports: ['websocket'], reconnection: false, forceNew: true, ...options });
  atEnd(() => socket.close());
  const outcome = new Promise((resolve) => {
    socket.on('connect', () => resolve('connected')).on('connect_error', (error) => resolve(error.message));
  });
  return { socket, outcome };
}

describe('the first administrator', () => {
  const token = () => server.setupUrl!.split('#token=')[1];

  test('needs the printed token and a long enough password', async () => {
    expect(await (await send('GET', '/auth/session')).json()).toEqual({ user: null, needsSetup: true });
    expect((await send('POST', '/auth/setup', { token: 'guess', username: 'admin', password: PASSWORD })).status).toBe(
      403,
    );
    const short = await send('POST', '/auth/setup', { token: token(), username: 'admin', password: 'short' });
    expect(await short.json()).toMatchObject({ status: 400, detail: 'password: must be at least 10 characters.' });
  });

  test('is created once, even when the link is used twice at the same moment', async () => {
    const attempts = await Promise.all(
      [1, 2].map(() => send('POST', '/auth/setup', { token: token(), username: 'admin', password: PASSWORD })),
    );
    expect(attempts.map(({ status }) => status).sort()).toEqual([200, 409]);
    expect(attempts.find(({ ok }) => ok)!.headers.get('set-cookie')).toMatch(/HttpOnly; SameSite=Lax/);
  });

  test('keeps a sign-in across a restart, which prints no link and stored no secret as it was typed', async () => {
    const cookie = await signIn();
    server = await server.restart();
    expect(server.setupUrl).toBeUndefined();
    const session = await send('GET', '/auth/session', undefined, { cookie });
    expect(await session.json()).toEqual({ user: { username: 'admin', role: 'admin' }, needsSetup: false });

    const files = readdirSync(server.dataDir, { recursive: true, withFileTypes: true }).filter((entry) =>
      entry.isFile(),
    );
    const holding = (text: string) =>
      files.filter((file) => readFileSync(join(file.parentPath, file.name)).includes(text));
    expect(holding(server.databaseUrl ? 'nodeId' : 'scrypt$32768$')).not.toEqual([]);
    for (const secret of [PASSWORD, cookie.split('=')[1]!, ADMIN_TOKEN]) expect(holding(secret)).toEqual([]);
  });
});

describe('routes', () => {
  test('all refuse a stranger, except signing in and the OpenAPI document', async () => {
    const { paths } = (await (await send('GET', '/openapi.json')).json()) as { paths: Record<string, object> };
    const open: string[] = [];
    for (const [path, operations] of Object.entries(paths)) {
      for (const method of Object.keys(operations)) {
        const short = path.replace('/api/v1', '').replace('{id}', 'x');
        const { status } = await send(method.toUpperCase(), short, ['get', 'head'].includes(method) ? undefined : {});
        if (status !== 401) open.push(`${method} ${short}`);
      }
    }
    expect(Object.keys(paths).length).toBeGreaterThan(20);
    expect(open.sort()).toEqual([
      'get /auth/methods',
      'get /auth/session',
      'get /openapi.json',
      'post /auth/link/accept',
      'post /auth/link/inspect',
      'post /auth/oidc/finish',
      'post /auth/oidc/start',
      'post /auth/setup',
      'post /auth/sign-in',
      'post /auth/sign-out',
    ]);
  });

  test('health and readiness are open', async () => {
    for (const path of ['/healthz', '/readyz']) expect((await fetch(server.url + path)).status).toBe(200);
  });

  test('a wrong token does not fall back on the cookie', async () => {
    const response = await send('GET', '/images', undefined, { cookie: await signIn(), authorization: 'Bearer wrong' });
    expect(response.headers.get('content-type')).toContain('application/problem+json');
    expect(await response.json()).toMatchObject({ status: 401, detail: 'This token is not valid.' });
  });

  test("another site's page cannot use the cookie, not even from another port of this host", async () => {
    const cookie = await signIn();
    expect((await send('POST', '/library/scan', undefined, { cookie, origin: 'http://127.0.0.1:1' })).status).toBe(403);
    expect((await send('POST', '/library/scan', undefined, { cookie, origin: 'null' })).status).toBe(403);
    expect((await send('POST', '/library/scan', undefined, { cookie, origin: server.url })).status).toBe(204);
  });

  test('a wrong name and a wrong password get the same answer, and guessing is throttled', async () => {
    const attempt = async (username: string) =>
      (await send('POST', '/auth/sign-in', { username, password: 'wrong' })).json();
    expect(await attempt('nobody')).toEqual(await attempt('admin'));
    const guesses = (await Promise.all(Array.from({ length: 12 }, () => attempt('guessed')))) as { status: number }[];
    expect(guesses.filter(({ status }) => status === 429)).toHaveLength(2);
  });
});

describe('socket.io', () => {
  test('admits a token or a cookie, and nobody else', async () => {
    const cookie = await signIn();
    expect(await connect({ auth: { token: ADMIN_TOKEN } }).outcome).toBe('connected');
    expect(await connect({ extraHeaders: { cookie } }).outcome).toBe('connected');
    expect(await connect({}).outcome).toBe('unauthorized');
    expect(await connect({ auth: { token: 'wrong' } }).outcome).toBe('unauthorized');
    expect(await connect({ auth: { token: { length: 27 } } }).outcome).toBe('unauthorized');
    expect(await connect({ extraHeaders: { cookie, origin: 'http://elsewhere.example' } }).outcome).toBe(
      'unauthorized',
    );
  });

  test('signing out closes the socket and kills the cookie', async () => {
    const cookie = await signIn();
    const { socket, outcome } = connect({ extraHeaders: { cookie } });
    await outcome;
    const closed = once(socket as never, 'disconnect');
    await send('POST', '/auth/sign-out', undefined, { cookie });
    expect((await closed)[0]).toBe('io server disconnect');
    expect((await send('GET', '/images', undefined, { cookie })).status).toBe(401);
  });
});
