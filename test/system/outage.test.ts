import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { DATABASE_AWAY } from '@bootline/contract';
import { MessageType } from '@bootline/dhcp';
import { io } from 'socket.io-client';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { expectText, openConsole, openSection } from '../support/browser.ts';
import { loopbackClient } from '../support/dhcp-client.ts';
import { loopbackMac, randomMac } from '../support/loopback-mac.ts';
import { pcPlayer, startSite } from '../support/outage-site.ts';
import { dhcpSender, DISCOVER, firmware } from '../support/pc-packets.ts';
import { type PostgresServer, runSql, startPostgres } from '../support/postgres.ts';
import { ADMIN_TOKEN, eventually, type TestServer } from '../support/server.ts';

const DISK = /^#!ipxe\necho .*\nexit 1\n$/;
let postgres: PostgresServer;
let site: Awaited<ReturnType<typeof startSite>>;
let server: TestServer;

beforeAll(async () => {
  postgres = await startPostgres();
  site = await startSite(postgres);
  server = site.server;
});
afterAll(() => postgres.stop());

const ask = (path: string, init?: RequestInit) => fetch(server.url + path, init);
const untilReady = () => eventually(async () => expect((await ask('/readyz')).status).toBe(200), 60_000);
const untilAway = (reason = /The database is away/) =>
  eventually(async () => expect(await (await ask('/readyz')).text()).toMatch(reason), 60_000);
const workerIds = async () => (await server.api('GET /status')).workers.map(({ pid }) => pid);
const arm = (mac: string) => server.api('POST /machines', { body: { macs: [mac], bootOnce: site.installer.id } });

test('the console says that the database is away, keeps its user, and carries on when it is back', async () => {
  const { page } = await openConsole(server);
  const banner = page.getByRole('status', { name: 'Database' });
  await postgres.halt();
  await expectText(banner, /The database is away.*Machines keep booting/s);
  await openSection(page, 'Images');
  expect(await page.getByRole('button', { name: 'Try again' }).count()).toBe(0);

  await postgres.resume();
  await page.getByRole('link', { name: 'Installer' }).waitFor();
  await banner.waitFor({ state: 'detached' });
  await expectText(page.getByRole('status', { name: 'Connection' }), /Live/);

  await postgres.halt();
  await page.reload();
  await page.getByRole('heading', { name: 'Waiting for the database' }).waitFor();
  await postgres.resume();
  await page.getByRole('link', { name: 'Installer' }).waitFor();
  await page.close();
});

test('PostgreSQL is stopped and restarted during 200 boots: all finish, and each is in the history once', async () => {
  const macs = Array.from({ length: 200 }, randomMac);
  await server.api('POST /entitlements', {
    body: { name: 'Room', effect: 'allow', match: { macs }, imageIds: [site.live.id], defaultImageId: site.live.id },
  });
  const workers = await workerIds();
  const logged = server.output().length;
  const players = await Promise.all(Array.from({ length: 5 }, () => pcPlayer(server)));
  async function boot(from: number, to: number) {
    const queue = macs.slice(from, to);
    await Promise.all(
      players.map(async (start) => {
        for (let mac; (mac = queue.shift());) expect(await (await start(mac)).load()).toEqual([200, 200]);
      }),
    );
  }
  await boot(0, 40);
  await Promise.all([boot(40, 80), postgres.halt()]);
  await untilAway();
  await boot(80, 160);
  await Promise.all([boot(160, 200), postgres.resume()]);
  await untilReady();

  const stored = (sql: string) => runSql(site.databaseUrl, sql);
  await eventually(async () => {
    const { items } = await server.api('GET /boots', { query: { limit: 1000 } });
    expect(items.map(({ mac, state }) => `${mac} ${state}`).sort()).toEqual(macs.map((mac) => `${mac} served`).sort());
  }, 60_000);
  // Every boot took the same steps, so none has an event too many or too few.
  expect(await stored('SELECT DISTINCT count(*), sum(count) FROM boot_events GROUP BY boot_id')).toHaveLength(1);
  expect(await workerIds()).toEqual(workers);
  const log = server.output().slice(logged);
  expect(log.match(/The database is (away|back)/g)).toEqual(['The database is away', 'The database is back']);
  expect(log).not.toMatch(/failed/);
});

test('a frozen PostgreSQL fails the requests that hang on it, and then every way in answers 503', async () => {
  const workers = await workerIds();
  const thaw = postgres.freeze();
  try {
    // More than the pool has connections, so that some wait for one.
    const hanging = Array.from({ length: 15 }, (_, n) => (n % 3 ? server.api('GET /machines') : arm(randomMac())));
    for (const result of await Promise.allSettled(hanging))
      expect(result, server.output()).toMatchObject({ reason: { problem: { status: 503, type: DATABASE_AWAY } } });

    const signIn = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{}' };
    const token = { headers: { authorization: `Bearer ${ADMIN_TOKEN}` } };
    for (const answer of await Promise.all([
      ask('/readyz'),
      ask('/api/v1/status', token),
      ask('/api/v1/auth/sign-in', signIn),
      ask('/socket.io/?EIO=4&transport=polling'),
    ])) {
      expect([answer.status, answer.headers.get('retry-after')], answer.url).toEqual([503, '2']);
      expect(answer.headers.get('content-type')).toMatch(/^application\/problem\+json/);
      expect(await answer.json()).toMatchObject({ detail: 'The database is away. PostgreSQL does not answer.' });
    }
    const socket = io(server.url, { transports: ['websocket'], reconnection: false });
    const refusal = await new Promise((resolve) => socket.once('connect_error', resolve));
    expect(refusal).toMatchObject({ description: { message: 'Unexpected server response: 503' } });
    expect((await ask('/healthz', { headers: { authorization: 'Bearer unknown' } })).status).toBe(200);
    expect(await (await ask('/api/v1/metrics', token)).text()).toMatch(/^bootline_database_up 0$/m);
  } finally {
    thaw();
  }
  await untilReady();
  await arm(randomMac());
  expect(await workerIds()).toEqual(workers);
});

test('after kill -9 in an outage it starts from disk: leases renew, nothing is new, and nothing is armed again', async () => {
  const pool = { first: '10.60.0.10', last: '10.60.0.50' };
  await server.api('POST /networks', { body: { cidr: '10.60.0.0/24', mode: 'pool', pool, leaseSeconds: 400 } });
  const client = () => loopbackClient(server, { giaddr: '10.60.0.1' });
  const [holder, reserved, stranger] = [await client(), await client(), await client()];
  await server.api('POST /machines', { body: { macs: [reserved.mac], address: '10.60.0.99' } });
  const address = (await holder.acquire()).yiaddr;
  const leaseAt = (id: string) => server.api('GET /leases/:id', { params: { id } });
  const committed = Date.parse((await leaseAt(address)).expiresAt!);

  const start = await pcPlayer(server);
  const [before, across, during, untouched, disarmed] = Array.from({ length: 5 }, randomMac) as string[];
  const machines = [await arm(before!), await arm(across!), await arm(during!), await arm(untouched!)];
  const isSpent = async (index: number) =>
    expect(await server.api('GET /machines/:id', { params: machines[index]! })).toMatchObject({
      bootOnce: null,
      installedAt: expect.any(String),
    });
  // The rules change between this one's script and its files.
  const halfway = await start(across!);
  await (await start(before!)).load();
  await eventually(() => isSpent(0));
  const { id } = await arm(disarmed!);
  await server.api('PATCH /machines/:id', { params: { id }, body: { bootOnce: null } });

  await postgres.halt('SIGQUIT');
  await untilAway();
  const mac = await loopbackMac(server);
  const choice = (await mac.list()).images!.find(({ name }) => name === 'Other')!.id;
  await mac.select(choice);
  await halfway.load();
  await (await start(during!)).load();
  const checkServing = async () => {
    for (const spent of [before, across, during])
      await eventually(async () => expect((await start(spent!)).script).toMatch(DISK));
    expect((await start(untouched!)).script).toContain('Installer');
    expect(await mac.list()).toMatchObject({ selectedId: choice });
  };
  const checkAddresses = async () => {
    const askedAt = Date.now();
    const renewal = await holder.renew(address);
    expect(renewal).toMatchObject({ type: MessageType.Ack, yiaddr: address });
    // Another node may give it away a quarter of a term after the stored lease ends.
    expect(askedAt + renewal.option(51)!.readUInt32BE() * 1000).toBeLessThan(committed + 100_000);
    expect(await reserved.acquire()).toMatchObject({ type: MessageType.Ack, yiaddr: '10.60.0.99' });
    expect(await stranger.briefly(MessageType.Discover)).toBeUndefined();
  };
  await checkServing();
  await checkAddresses();

  server = await server.restart({ signal: 'SIGKILL' });
  expect(server.output()).toContain('serving from its snapshot');
  expect(statSync(join(server.dataDir, 'standby.ndjson')).mode & 0o777).toBe(0o600);
  expect([(await ask('/healthz')).status, (await ask('/machines')).status]).toEqual([200, 200]);
  await untilAway(/cannot be reached/);
  await checkServing();
  await checkAddresses();
  expect(
    await (await dhcpSender(server.ports.dhcp)).briefly(disarmed!, { ...DISCOVER, ...firmware(7) }),
  ).toBeUndefined();

  const newcomer = await client();
  expect(
    await newcomer.briefly(MessageType.Discover, { 60: Buffer.from('PXEClient:Arch:00007'), 93: Buffer.of(0, 7) }),
  ).toBeUndefined();

  await postgres.resume();
  await untilReady();
  await checkServing();
  await eventually(async () => {
    await Promise.all([1, 2].map(isSpent));
    expect(Date.parse((await leaseAt(address)).expiresAt!)).toBeGreaterThan(committed);
    expect(await leaseAt('10.60.0.99')).toMatchObject({ mac: reserved.mac, state: 'active' });
  });
  await eventually(async () => {
    const { events } = await server.api('GET /boots/:id', {
      params: (await server.api('GET /boots', { query: { mac: newcomer.mac } })).items[0]!,
    });
    expect(JSON.stringify(events)).toContain('got none while the database was away');
  });
  expect((await stranger.acquire()).type).toBe(MessageType.Ack);
  expect((await server.api('GET /status')).workers.map(({ restarts }) => restarts)).toEqual([0, 0, 0]);
  expect(server.output()).toContain('is ready.');
  expect(server.output()).not.toMatch(/failed/);
});

test('a database that comes back empty is left untouched, until the right one is there', async () => {
  const name = new URL(site.databaseUrl).pathname.slice(1);
  const sql = (statement: string) => runSql(postgres.url, statement);
  const rename = async (from: string, to: string) => {
    await sql(`ALTER DATABASE ${from} ALLOW_CONNECTIONS false`);
    await sql(`SELECT pg_terminate_backend(pid, 30000) FROM pg_stat_activity WHERE datname = '${from}'`);
    await sql(`ALTER DATABASE ${from} RENAME TO ${to}`);
    await sql(`ALTER DATABASE ${to} ALLOW_CONNECTIONS true`);
  };
  await rename(name, 'aside');
  await untilAway(/does not have Bootline's database/);
  await sql(`CREATE DATABASE ${name}`);
  await untilAway(/is not the one that this server was using/);
  expect(await runSql(site.databaseUrl, `SELECT FROM pg_tables WHERE schemaname = 'public'`)).toEqual([]);
  await rename(name, 'empty');
  await rename('aside', name);
  await untilReady();
});

test('a node that has siblings and starts from disk gives no installer, since they may have run it meanwhile', async () => {
  const sql = (statement: string) => runSql(site.databaseUrl, statement);
  const [installed, waiting] = [randomMac(), randomMac()];
  const { id } = await arm(installed);
  await arm(waiting);
  await sql(`INSERT INTO nodes (id, name, started_at, stopped) VALUES ('other', 'other', now(), true);
    UPDATE installation SET stamp = 'joined'`);
  await arm(randomMac());
  await server.stop();
  await sql(`UPDATE machines SET boot_once_id = NULL, installed_at = now() WHERE id = '${id}';
    UPDATE installation SET revision = revision + 1, stamp = 'installed'`);
  await postgres.halt();
  server = await server.restart();
  const dhcp = await dhcpSender(server.ports.dhcp);
  const during = await dhcp.briefly(installed, { ...DISCOVER, ...firmware(7) });
  await postgres.resume();
  await untilReady();
  const start = await pcPlayer(server);
  expect((await start(waiting)).script).toContain('Installer');
  expect((await start(installed)).script).toMatch(DISK);
  await server.api('DELETE /nodes/:id', { params: { id: 'other' } });
  expect(during).toBeUndefined();
});

test('it restarts during a freeze; but with nothing on disk for that database, a start fails with the cause', async () => {
  const mac = randomMac();
  const machine = await arm(mac);
  const thaw = postgres.freeze();
  try {
    const { exited } = server;
    server = await server.restart();
    expect(await exited).toBe(0);
    await (await (await pcPlayer(server))(mac)).load();
  } finally {
    thaw();
  }
  await untilReady();
  await eventually(async () =>
    expect(await server.api('GET /machines/:id', { params: machine })).toMatchObject({ bootOnce: null }),
  );

  const using = (parts: Partial<URL>) => ({
    env: { DATABASE_URL: Object.assign(new URL(site.databaseUrl), parts).href },
  });
  await expect(server.restart(using({ pathname: 'missing' }))).rejects.toThrow(/has no database "missing"/);
  rmSync(join(server.dataDir, 'standby.ndjson'));
  await expect(server.restart(using({ password: 'wrong' }))).rejects.toThrow(/did not accept the password/);
});
