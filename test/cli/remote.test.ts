import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer, type RequestListener } from 'node:http';
import { type AddressInfo, connect, createServer as createRelay, type Server, type Socket } from 'node:net';
import { join } from 'node:path';
import { createClient } from '@bootline/contract/client';
import { isoBytes, linuxKernel } from '@bootline/media/testing';
import { URI } from 'otpauth';
import { beforeAll, describe, expect, test } from 'vitest';
import { BOOTLINE, bootline, cleanEnvironment } from '../support/command.ts';
import { loopbackMac, randomMac } from '../support/loopback-mac.ts';
import { atEnd, scratchFolder } from '../support/scratch.ts';
import { ADMIN_TOKEN, eventually, type TestServer } from '../support/server.ts';
import { startWithTwoImages } from '../support/two-image-server.ts';

const PROBE_MAC = '02:00:00:b0:07:01';
let server: TestServer;
let env: NodeJS.ProcessEnv;

beforeAll(async () => {
  ({ server } = await startWithTwoImages());
  env = { BOOTLINE_URL: server.url, BOOTLINE_TOKEN: ADMIN_TOKEN, BOOTLINE_CONFIG_DIR: scratchFolder() };
});

const cli = (...args: string[]) => bootline(args, { env });
async function json(...args: string[]) {
  const { status, stdout, stderr } = await cli(...args, '--json');
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

function started(...args: string[]) {
  const child = spawn(BOOTLINE[0]!, [BOOTLINE[1]!, ...args], { env: cleanEnvironment(env) });
  atEnd(() => child.kill('SIGKILL'));
  const seen = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) child[name].on('data', (chunk) => (seen[name] += chunk));
  const ended = once(child, 'close').then(([status]) => ({ status, ...seen }));
  return { child, ended, says: (text: string) => eventually(() => expect(seen.stdout + seen.stderr).toContain(text)) };
}

async function urlOf(listener: Server) {
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  atEnd(() => listener.close());
  return `http://127.0.0.1:${(listener.address() as AddressInfo).port}`;
}
const webServer = (answer: RequestListener) => urlOf(createServer(answer));

/** A way to the server that counts what is sent, and can hold it back or be cut. */
async function relay() {
  const sockets: Socket[] = [];
  const state = { sent: 0, most: Infinity, down: false };
  const url = await urlOf(
    createRelay((near) => {
      if (state.down) return void near.destroy();
      const far = connect(server.ports.console, '127.0.0.1');
      for (const socket of [near, far]) sockets.push(socket.on('error', () => undefined));
      near.on('data', (chunk) => (state.sent += chunk.length) < state.most && far.write(chunk));
      near.on('close', () => far.end());
      far.pipe(near);
    }),
  );
  return { url, state, cut: () => sockets.splice(0).forEach((socket) => socket.destroy()) };
}

describe('login', () => {
  test('a password gives an expiring token, which goes to that URL alone and ends with logout', async () => {
    const password = 'a long enough password';
    await server.api('POST /users', { body: { username: 'ops', role: 'operator', password } });
    const env = { BOOTLINE_CONFIG_DIR: join(scratchFolder(), 'new') };
    const file = join(env.BOOTLINE_CONFIG_DIR, 'logins.json');
    expect((await bootline(['login', server.url], { env, input: 'ops\nwrong\n' })).status).toBe(1);
    expect(existsSync(file)).toBe(false);

    const login = await bootline(['login', server.url, '--json'], { env, input: `ops\r\n${password}\r\n` });
    expect(JSON.parse(login.stdout)).toMatchObject({ role: 'operator', expiresAt: expect.any(String) });
    expect(statSync(file).mode & 0o777).toBe(0o600);
    const { token } = JSON.parse(readFileSync(file, 'utf8')).logins[0];
    expect((await bootline(['images'], { env })).stdout).toContain('Rescue');
    expect((await bootline(['doctor'], { env })).stdout).toContain(`Server ${server.url}`);

    let asked = 0;
    const other = await webServer((_request, response) => response.end(String(asked++)));
    expect([(await bootline(['images', '--url', other], { env })).status, asked]).toEqual([2, 0]);

    expect((await bootline(['logout'], { env })).stdout).toContain('is revoked');
    expect(existsSync(file)).toBe(false);
    expect(await cli('images', '--token', token)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('refused the token'),
    });
  });

  test('an account with a second step needs its code', async () => {
    const body = { username: 'careful', password: 'a long enough password' };
    await server.api('POST /users', { body: { ...body, role: 'viewer' } });
    let cookie = '';
    const browser = createClient({
      origin: server.url,
      fetch: async (url, init) => {
        const response = await fetch(url, { ...init, headers: { ...init?.headers, cookie } });
        cookie ||= response.headers.getSetCookie()[0]!.split(';')[0]!;
        return response;
      },
    });
    await browser('POST /auth/sign-in', { body });
    const totp = URI.parse((await browser('POST /account/totp/start', { body: { password: body.password } })).uri);
    await browser('POST /account/totp/confirm', { body: { code: totp.generate() } });
    const login = (...answers: string[]) =>
      bootline(['login', server.url, '--username', 'careful'], {
        env: { BOOTLINE_CONFIG_DIR: scratchFolder() },
        input: answers.join('\n'),
      });
    expect(await login(body.password)).toMatchObject({ status: 2, stderr: expect.stringContaining('"Code"') });
    // A code works only once, so this is the next one.
    expect(await login(body.password, totp.generate({ timestamp: Date.now() + 30_000 }))).toMatchObject({ status: 0 });
  });

  test('a pasted token is saved and revoked too, which ends a --follow that uses it', async () => {
    const { token, id } = await server.api('POST /tokens', { body: { name: 'pasted', role: 'viewer' } });
    const env = { BOOTLINE_CONFIG_DIR: scratchFolder() };
    expect((await bootline(['login', server.url, '--with-token'], { env, input: token })).stdout).toContain('(viewer)');
    const following = started('boots', '--follow', '--token', token);
    await following.says('Following');
    await bootline(['logout'], { env });
    expect(await following.ended).toMatchObject({ status: 1, stderr: expect.stringContaining('refused the token') });
    await expect(server.api('GET /tokens/:id', { params: { id } })).rejects.toMatchObject({ status: 404 });
  });
});

describe('machines', () => {
  test('a list follows every page, and a closed pipe ends it quietly', async () => {
    const items = Array.from({ length: 1000 }, () => ({ macs: [randomMac()], labels: ['many'] }));
    const input = JSON.stringify(items);
    expect((await bootline(['machines', 'add', '--file', '-'], { env, input })).stdout).toBe('Added 1000 machines.\n');
    await json('machines', 'add', randomMac(), '--label', 'many');
    expect(await json('machines', '--label', 'many')).toHaveLength(1001);
    const { child, ended } = started('machines');
    child.stdout.destroy();
    expect(await ended).toMatchObject({ status: 0, stderr: '' });
  });

  test('an ambiguous or partial name changes nothing', async () => {
    const body = { items: ['Twin', 'twin'].map((name) => ({ name, macs: [randomMac()] })) };
    const { items } = await server.api('POST /machines/bulk-create', { body });
    const { status, stdout, stderr } = await cli('boot-once', 'Twin', 'Installer', '--json');
    expect([status, JSON.parse(stdout).error]).toEqual([1, expect.stringContaining('fits 2 machines')]);
    for (const { id } of items) expect(stderr).toContain(id);
    expect((await cli('machines', 'remove', items[0]!.id, 'Twi')).status).toBe(1);
    expect(await json('machines', '--search', 'twin')).toMatchObject([{ bootOnce: null }, { bootOnce: null }]);
  });

  test('wide characters line up, and text cannot turn a line around', async () => {
    const items = [
      { name: 'ab\u202ecd', macs: ['02:00:00:00:01:01'], labels: ['wide'] },
      { name: '会議室', macs: ['02:00:00:00:01:02'], labels: ['wide'] },
    ];
    await server.api('POST /machines/bulk-create', { body: { items } });
    const { stdout } = await cli('machines', '--label', 'wide');
    expect(stdout).toMatch(/^NAME {4}MAC.*\n会議室 {2}02:.*\nab\ufffdcd {3}02:/);
  });
});

test('a rule is previewed, added, explained, edited and removed', async () => {
  await json('machines', 'add', '02-00-00-00-02-0A', '--name', 'lab', '--model', 'iMac14,2');
  await json('machines', 'label', '0200.0000.020a', '--add', 'room');
  const add = ['entitlements', 'add', 'Room', '--default', 'installer'];
  expect((await cli(...add)).status).toBe(2);
  expect((await cli(...add, '--label', 'room', '--dry-run')).stdout).toMatch(
    /^1 of .*\n.*\nlab .*Installer \(default\)/,
  );
  await json(...add, '--label', 'room');
  expect((await cli('explain', 'lab')).stdout).toMatch(/^Installer +default/m);
  const edited = await json('entitlements', 'edit', 'room', '--model', 'iMac*');
  expect(edited.match).toEqual({ labels: ['room'], models: ['iMac*'] });
  await json('entitlements', 'remove', 'Room');
  expect((await server.api('GET /entitlements')).items).toEqual([]);
});

test('an upload that is killed carries on where it stood, and a kernel may come from a URL', async () => {
  const initrd = join(scratchFolder(), 'initrd');
  writeFileSync(initrd, Buffer.alloc(4_000_000, 7));
  const kernel = await webServer((_request, response) => response.end(linuxKernel()));
  const { url, state } = await relay();
  const args = ['images', 'add', '--name', 'Linux', '--kernel', `${kernel}/vmlinuz`, '--initrd', initrd, '--url', url];
  state.most = 3_000_000;
  const first = started(...args);
  await eventually(async () => expect(state.sent).toBeGreaterThan(state.most));
  first.child.kill('SIGKILL');
  await first.ended;

  Object.assign(state, { sent: 0, most: Infinity });
  const image = await json(...args);
  expect(state.sent).toBeLessThan(2_000_000);
  expect(image).toMatchObject({
    access: 'restricted',
    files: expect.arrayContaining([expect.objectContaining({ size: 4_000_000 })]),
  });
  expect(await json('images', 'disable', 'linux')).toMatchObject({ enabled: false });
});

test('an operator may add an upload, as in the API, but not open it', async () => {
  const { token } = await server.api('POST /tokens', { body: { name: 'uploads', role: 'operator' } });
  const iso = join(scratchFolder(), 'tools.iso');
  const menu = 'default tools\nlabel tools\n kernel /vmlinuz\n append initrd=/initrd\n';
  writeFileSync(iso, isoBytes({ 'isolinux/isolinux.cfg': menu, vmlinuz: linuxKernel(), initrd: 'tools' }));
  expect((await cli('images', 'add', iso, '--open', '--token', token)).stderr).toContain('needs the role admin');
  const image = await json('images', 'add', iso, '--token', token);
  expect(image).toMatchObject({ access: 'restricted' });
  await server.api('DELETE /images/:id', { params: image });
});

describe('boot-once --wait', () => {
  test('an earlier boot does not count, and its own does', async () => {
    await server.probe();
    await eventually(async () => expect((await server.api('GET /boots')).items[0]?.state).toBe('served'));
    const early = await cli('boot-once', PROBE_MAC, 'Rescue', '--timeout', '1', '--json');
    expect([early.status, JSON.parse(early.stdout)]).toMatchObject([1, { result: 'timeout', armed: true, boot: null }]);

    const waiting = started('boot-once', PROBE_MAC, 'Installer', '--wait');
    await waiting.says('next');
    await server.probe();
    const { status, stdout } = await waiting.ended;
    expect([status, stdout]).toEqual([0, expect.stringMatching(/TFTP[^]*"Installer" was served/)]);
  });

  test('a probe under its address does not count, and a refusal gives the cause', async () => {
    const mac = await loopbackMac(server, { architecture: 'ppc', model: 'PowerMac3,6' });
    await server.api('POST /machines', { body: { name: 'old', macs: [mac.mac] } });
    const waiting = started('boot-once', 'old', 'Installer', '--wait');
    await waiting.says('next');
    await server.probe('--mac', mac.mac);
    await mac.briefly.list();
    const { status, stderr } = await waiting.ended;
    expect([status, stderr]).toEqual([1, expect.stringMatching(/model-unsupported[^]*stays armed/)]);
    expect((await cli('boots', 'show', 'old')).stdout).toContain('Cause (model-unsupported)');
  });

  test('a machine that a rule would refuse is not started', async () => {
    const mac = await loopbackMac(server);
    await server.api('POST /entitlements', { body: { name: 'Kept out', effect: 'deny', match: { macs: [mac.mac] } } });
    await mac.briefly.list();
    await mac.bootIn('refused');
    expect(await cli('boot-once', mac.mac, 'Installer', '--power', 'restart')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('was not started'),
    });
  });

  test('it ends when someone arms the machine anew', async () => {
    const { id } = await server.api('POST /machines', { body: { macs: [randomMac()] } });
    const waiting = started('boot-once', id, 'Installer', '--wait');
    await waiting.says('next');
    await json('boot-once', id, 'Installer');
    expect(await waiting.ended).toMatchObject({ status: 1, stderr: expect.stringContaining('replaced') });
  });

  test('a wait that loses its token says that the machine stays armed', async () => {
    const machine = await server.api('POST /machines', { body: { macs: [randomMac()] } });
    const { token, id } = await server.api('POST /tokens', { body: { name: 'brief', role: 'operator' } });
    const waiting = started('boot-once', machine.id, 'Installer', '--wait', '--token', token);
    await waiting.says('next');
    await server.api('DELETE /tokens/:id', { params: { id } });
    expect(await waiting.ended).toMatchObject({ status: 1, stderr: expect.stringMatching(/the token[^]*stays armed/) });
  });
});

test('boots --follow prints what it missed during a break, and --json stays one value', async () => {
  const [live, missed] = [
    await loopbackMac(server, { model: 'iMac15,1' }),
    await loopbackMac(server, { model: 'iMac15,1' }),
  ];
  const { url, state, cut } = await relay();
  const following = started('boots', '--follow', '--json', '--model', 'iMac15,1', '--url', url);
  await following.says('Following');
  await live.list();
  await following.says(live.mac);
  state.down = true;
  cut();
  await missed.list();
  await missed.bootIn('active');
  state.down = false;
  await following.says(missed.mac);
  following.child.kill('SIGINT');
  const { status, stdout } = await following.ended;
  expect([status, JSON.parse(stdout)]).toMatchObject([0, [{ mac: live.mac }, { mac: missed.mac }]]);
});
