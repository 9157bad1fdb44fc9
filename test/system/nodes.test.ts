// Several nodes on one PostgreSQL server, each on loopback ports of its own. The tests build on each other.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import type { Boot } from '@bootline/contract';
import { writeBundle } from '@bootline/media/testing';
import { beforeAll, expect, test } from 'vitest';
import { expectText, launchBrowser, openPage } from '../support/browser.ts';
import { loopbackClient } from '../support/dhcp-client.ts';
import { imageNamed, kernelBeside, loopbackMac, randomMac, tftpGet } from '../support/loopback-mac.ts';
import { createDatabase, runSql, startPostgres } from '../support/postgres.ts';
import { startReceiver } from '../support/receiver.ts';
import { appCode } from '../support/rfc6238.ts';
import { atEnd, scratchFolder } from '../support/scratch.ts';
import { ADMIN_TOKEN, eventually, startServer, type TestServer } from '../support/server.ts';
import { addMember, bearer, listen, PASSWORD, send, signIn, tokenOfLink } from '../support/team.ts';

const env = { BOOTLINE_SECRET_KEY: randomBytes(32).toString('hex') };

let databaseUrl: string;
let source: string;
let east: TestServer;
let west: TestServer;

const sql = (text: string) => runSql(databaseUrl, text);
const listedBy = async (node: TestServer) =>
  (await (await loopbackMac(node)).briefly.list())?.images.map(({ name }) => name);
const expectListed = (node: TestServer, names: string[]) =>
  eventually(async () => expect((await listedBy(node))?.sort()).toEqual(names));
const nodeNamed = async (name: string, asked = west) =>
  (await asked.api('GET /nodes')).items.find((node) => node.name === name)!;
const nodeChecks = async () => (await west.api('GET /readiness')).checks.filter(({ code }) => code === 'nodes');

async function startNode(name: string, bundles: Record<string, number>) {
  const library = scratchFolder();
  for (const [bundle, Index] of Object.entries(bundles))
    await writeBundle(join(library, `${bundle}.nbi`), { plist: { Index } });
  const args = ['--node-name', name, '--source', source, '--mode', 'pool', '--pool', '127.0.0.100-127.0.0.199'];
  return startServer({ databaseUrl, library, env, args });
}

beforeAll(async () => {
  const postgres = await startPostgres();
  atEnd(postgres.stop);
  databaseUrl = await createDatabase(postgres.url);
  source = join(scratchFolder(), 'machines.csv');
  writeFileSync(source, 'name,mac\nwatched-1,02:00:00:00:aa:01\n');
  east = await startNode('east', { Common: 5001, Eastern: 5002 });
  west = await startNode('west', { Common: 5001 });
});

test('each node lists both, and a node with another key is refused without joining', async () => {
  await expect(startServer({ databaseUrl })).rejects.toThrow(
    /lacks the secret key of "(east|west)".*BOOTLINE_SECRET_KEY/s,
  );
  const { items } = await east.api('GET /nodes');
  expect(items.toSorted((a, b) => a.name.localeCompare(b.name))).toMatchObject([
    { name: 'east', self: true, health: 'ok', interfaces: [{ address: '127.0.0.1', mode: 'pool' }] },
    { name: 'west', self: false, health: 'ok', workers: [{ state: 'running' }, {}, {}], jobs: [] },
  ]);
  expect(await nodeChecks()).toMatchObject([{ level: 'ok' }]);
  await expect(west.api('DELETE /nodes/:id', { params: await nodeNamed('east') })).rejects.toThrow(/is running/);
});

test('a bundle that both have is one image, and a node offers only what is on its own disk', async () => {
  expect((await west.api('GET /images')).items).toMatchObject([
    { gone: false, version: 1 },
    { gone: false, version: 1 },
  ]);
  await expectListed(east, ['Common', 'Eastern']);
  await expectListed(west, ['Common']);
});

test('a change reaches the other node, also when it is not notified, or the log does not lead to it', async () => {
  const params = await imageNamed(east, 'Common');
  await east.api('PATCH /images/:id', { params, body: { name: 'Notified' } });
  await expectListed(west, ['Notified']);

  await sql(`
    INSERT INTO revisions (revision, follows, touched) SELECT revision + 1, stamp, '{"images": ["${params.id}"]}' FROM installation;
    UPDATE installation SET revision = revision + 1, stamp = 'unannounced';
    UPDATE images SET name = 'Polled' WHERE id = '${params.id}'`);
  await expectListed(west, ['Polled']);

  // As a restore leaves it. The node that commits next must not build on what it had.
  await sql(
    `UPDATE installation SET revision = 2, stamp = 'restored'; UPDATE images SET name = 'Common' WHERE id = '${params.id}'`,
  );
  await west.api('POST /machines', { body: { macs: [randomMac()] } });
  expect(await listedBy(west)).toEqual(['Common']);
  await expectListed(east, ['Common', 'Eastern']);
});

test('set-up, a second step and the limit on guesses span the nodes', async () => {
  const first = { token: tokenOfLink(east.setupUrl!), username: 'admin', password: PASSWORD };
  expect(await send(west, {}, 'POST /auth/setup', first)).toMatchObject({ status: 200 });

  const { session } = await addMember(east, 'careful', 'viewer');
  const { secret } = (await send(east, session, 'POST /account/totp/start', { password: PASSWORD })).json;
  expect(await send(west, session, 'POST /account/totp/confirm', { code: appCode(secret) })).toMatchObject({
    status: 200,
  });

  const guess = (node: TestServer) => send(node, {}, 'POST /auth/sign-in', { username: 'nobody', password: 'wrong' });
  for (let count = 0; count < 10; count++) expect((await guess(east)).status).toBe(401);
  // Fewer tries than would shut this node by its own count.
  let status = 0;
  for (let tries = 0; tries < 9 && status !== 429; tries++) ({ status } = await guess(west));
  expect(status).toBe(429);
});

test("a socket hears the other node's boots and changes as its role allows, until it is revoked there", async () => {
  const viewer = await addMember(east, 'viewer', 'viewer');
  const [watcher, admin] = [await listen(west, viewer.token), await listen(west, ADMIN_TOKEN)];
  const boots: Boot[] = [];
  watcher.socket.on('boot', (boot) => boots.push(boot));
  await addMember(east, 'another', 'viewer');
  await east.api('POST /machines', { body: { macs: [randomMac()] } });
  const mac = await loopbackMac(east);
  await mac.list();
  await eventually(() => {
    expect(boots).toContainEqual(expect.objectContaining({ mac: mac.mac, nodeName: 'east' }));
    expect(admin.heard).toEqual(expect.arrayContaining(['users', 'audit', 'machines']));
    expect(watcher.heard).toContain('machines');
  });
  expect(watcher.heard.filter((resource) => ['users', 'audit', 'tokens'].includes(resource))).toEqual([]);

  await east.api('DELETE /tokens/:id', { params: { id: viewer.tokenId } });
  await watcher.closed;
  expect((await send(west, bearer(viewer.token), 'GET /nodes')).status).toBe(401);
});

test('a machine that both hear has one boot and one webhook, and its choice is remembered by the other', async () => {
  const receiver = await startReceiver();
  await east.api('POST /webhooks', { body: { url: receiver.url, events: ['machine.discovered'] } });
  const atWest = await loopbackMac(west);
  const atEast = await loopbackMac(east, { mac: atWest.mac });
  const [, { images }] = await Promise.all([atEast.list(), atWest.list()]);
  const { file } = (await atWest.select(images[0]!.id)).packet;
  await tftpGet(west, file);
  await tftpGet(west, kernelBeside(file));
  await eventually(async () => expect(await atEast.boots()).toMatchObject([{ stage: 'kernel', nodeName: 'west' }]));
  await eventually(async () => expect(await sql('SELECT FROM boot_aliases')).toHaveLength(1));
  await eventually(async () => expect((await atEast.list()).selectedId).toBe(images[0]!.id));
  await eventually(() => expect(receiver.requests.filter(({ body }) => body.includes(atWest.mac))).toHaveLength(1));
});

test('leases reach the other node, also over a broken connection, and events flow again after it', async () => {
  const expectKnown = async () => {
    const client = await loopbackClient(east);
    const { yiaddr } = await client.acquire();
    const moved = await loopbackClient(west, {}, client.mac);
    await eventually(async () => expect((await moved.ask(1)).yiaddr).toBe(yiaddr));
  };
  await expectKnown();
  const { socket } = await listen(west, ADMIN_TOKEN);
  await sql(`SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = 'bootline-notifications'`);
  await expectKnown();

  let heard = false;
  socket.on('boot', () => (heard = true));
  await eventually(async () => expect((await listedBy(east)) && heard).toBe(true));
});

test('a node with --workers-only boots machines, and has no console, API or socket', async () => {
  const args = ['--workers-only', '--node-name', 'branch'];
  const branch = await startServer({ databaseUrl, env, args, library: west.library });
  const statusOf = async (path: string) => (await fetch(branch.url + path, { headers: bearer(ADMIN_TOKEN) })).status;
  for (const path of ['/healthz', '/readyz', '/api/v1/metrics']) expect(await statusOf(path), path).toBe(200);
  for (const path of ['/', '/api/v1/images', '/socket.io/?EIO=4&transport=polling'])
    expect(await statusOf(path), path).toBe(404);
  await expect(listen(branch, ADMIN_TOKEN)).rejects.toThrow();

  const mac = await loopbackMac({ ports: branch.ports, api: west.api });
  await mac.list();
  await eventually(async () => expect(await mac.boots()).toMatchObject([{ nodeName: 'branch' }]));
  expect(await branch.stop()).toBe(0);
  expect(await nodeNamed('branch')).toMatchObject({ workersOnly: true, health: 'stopped' });
  await west.api('DELETE /nodes/:id', { params: await nodeNamed('branch') });
  await expectListed(west, ['Common']);
});

test('a bundle that one node loses stays for the other', async () => {
  rmSync(join(east.library, 'Common.nbi'), { recursive: true });
  await east.api('POST /library/scan');
  expect(await listedBy(east)).toEqual(['Eastern']);
  expect(await imageNamed(west, 'Common')).toMatchObject({ gone: false, library: { root: west.library } });
  await expectListed(west, ['Common']);
});

test('when a node is killed, the other takes over its download and its source, and the console can forget it', async () => {
  let requests = 0;
  const mirror = createServer((_request, response) => {
    if (++requests === 1) response.writeHead(200, { 'content-length': 9 }).write('half');
    else response.end('all of it');
  }).listen(0, '127.0.0.1');
  await once(mirror, 'listening');
  atEnd(() => mirror.close().closeAllConnections());
  const url = `http://127.0.0.1:${(mirror.address() as AddressInfo).port}/file`;
  const params = await east.api('POST /downloads', { body: { url, as: 'file' } });
  const expectDownload = (expected: object) =>
    eventually(async () => expect(await west.api('GET /downloads/:id', { params })).toMatchObject(expected), 60_000);
  await expectDownload({ state: 'fetching', bytes: 4 });
  expect((await nodeNamed('east')).jobs).toEqual(expect.arrayContaining(['retention', `source ${source}`]));

  await east.stop('SIGKILL');
  writeFileSync(source, 'name,mac\nwatched-2,02:00:00:00:aa:02\n');
  const browser = await launchBrowser();
  atEnd(() => browser.close());
  const { page, faults } = await openPage(browser, west.url);
  const [name, value] = (await signIn(west, 'admin')).cookie.split('=') as [string, string];
  await page.context().addCookies([{ name, value, url: west.url }]);
  await expectDownload({ state: 'done', bytes: 9 });
  expect(requests).toBe(2);
  await eventually(async () =>
    expect((await west.api('GET /machines', { query: { q: 'watched-2' } })).items).toHaveLength(1),
  );
  expect(await nodeChecks()).toMatchObject([{ level: 'warning', message: expect.stringContaining('"east"') }]);

  await page.goto('/nodes');
  await expectText(page.getByRole('row').filter({ hasText: 'east' }), /Silent/);
  await page.getByRole('button', { name: 'Forget east' }).click();
  await page.getByRole('button', { name: 'Forget node' }).click();
  await page.getByText('This is the only node.').waitFor();
  await eventually(async () =>
    expect((await west.api('GET /images')).items.filter(({ gone }) => !gone)).toMatchObject([{ name: 'Common' }]),
  );
  expect(faults).toEqual([]);
  expect(west.output()).not.toMatch(/failed:/);
});
