import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { NetworkPatch } from '@bootline/contract';
import { MessageType } from '@bootline/dhcp';
import { io } from 'socket.io-client';
import { beforeAll, describe, expect, test } from 'vitest';
import { ip, loopbackClient } from '../support/dhcp-client.ts';
import { dropsOf } from '../support/loopback-mac.ts';
import { runSql } from '../support/postgres.ts';
import { atEnd } from '../support/scratch.ts';
import { ADMIN_TOKEN, eventually, startServer, type TestServer } from '../support/server.ts';

const { Discover, Offer, Request, Decline, Ack, Nak, Release, Inform } = MessageType;

let server: TestServer;
beforeAll(async () => {
  server = await startServer();
});

let networksMade = 0;

/** A network of its own behind a relay, with a pool that starts at .8. */
async function relayed(body: NetworkPatch = {}, size = 20) {
  const prefix = `10.50.${networksMade++}`;
  const at = (host: number) => `${prefix}.${host}`;
  const pool = { first: at(8), last: at(7 + size) };
  const { id } = await server.api('POST /networks', { body: { cidr: `${at(0)}/24`, mode: 'pool', pool, ...body } });
  return {
    id,
    at,
    client: () => loopbackClient(server, { giaddr: at(1) }),
    leases: async (query = {}) => (await server.api('GET /leases', { query: { networkId: id, ...query } })).items,
  };
}

const dhcpWorker = async () => (await server.api('GET /status')).workers.find(({ name }) => name === 'dhcp')!;

async function killDhcpWorker() {
  const { pid, restarts } = await dhcpWorker();
  process.kill(pid!, 'SIGKILL');
  await eventually(async () => expect(await dhcpWorker()).toMatchObject({ state: 'running', restarts: restarts + 1 }));
}

describe('a lease', () => {
  test('is listed as soon as it is acknowledged, in the order of addresses, and is announced', async () => {
    const socket = io(server.url, { auth: { token: ADMIN_TOKEN }, reconnection: false });
    atEnd(() => socket.close());
    await new Promise<void>((resolve) => socket.once('connect', resolve));
    const changed = new Set<string>();
    socket.on('change', ({ resource }) => changed.add(resource));

    const { id, at, client, leases } = await relayed();
    const [first, ...others] = [await client(), await client(), await client()];
    const machine = await server.api('POST /machines', { body: { macs: [first!.mac], name: 'Front desk' } });
    await first!.acquire({ 12: Buffer.from('kiosk') });
    for (const other of others) await other.acquire();

    const page = await server.api('GET /leases', { query: { networkId: id, limit: 2 } });
    const all = [...page.items, ...(await leases({ cursor: page.next }))];
    expect(all.map(({ address }) => address)).toEqual([8, 9, 10].map(at));
    expect(all[0]).toMatchObject({ mac: first!.mac, hostName: 'kiosk', machineId: machine.id, state: 'active' });
    expect(await server.api('GET /leases/:id', { params: { id: at(8) } })).toEqual(all[0]);
    for (const query of [{ q: 'KIOSK' }, { q: 'front' }, { q: at(8) }, { mac: first!.mac }])
      expect(await leases(query)).toEqual([all[0]]);
    for (const q of ['KIOSK', at(8)])
      expect((await server.api('GET /machines', { query: { q } })).items).toMatchObject([{ id: machine.id }]);
    expect(await server.api('GET /networks/:id', { params: { id } })).toMatchObject({ activeLeases: 3 });
    await eventually(() => expect(changed).toContain('leases'));
  });

  test("carries the network's options, and then the machine's", async () => {
    const customOptions = [{ code: 224, type: 'text', value: 'site' } as const];
    const { at, client } = await relayed({ dns: ['10.0.0.53'], mtu: 1400, leaseSeconds: 600, customOptions });
    const machine = await client();
    const body = { macs: [machine.mac], name: 'node1', address: at(200), dhcp: { mtu: 9000 } };
    await server.api('POST /machines', { body });
    const { yiaddr, option } = await machine.acquire({ 61: Buffer.from('any identifier') });
    expect([yiaddr, option(6), option(26)?.readUInt16BE(), option(51)?.readUInt32BE()]).toEqual([
      at(200),
      ip('10.0.0.53'),
      9000,
      600,
    ]);
    expect([12, 224].map((code) => String(option(code)))).toEqual(['node1', 'site']);
  });

  test('is released, declined and expires', async () => {
    const { at, client, leases } = await relayed({ leaseSeconds: 10 });
    const [leaver, decliner, sleeper] = [await client(), await client(), await client()];
    for (const one of [leaver, decliner, sleeper]) await one.acquire();
    leaver.tell(Release, {}, { ciaddr: at(8) });
    decliner.tell(Decline, { 50: ip(at(9)) });
    await eventually(async () => expect(await leases({ state: 'expired' })).toMatchObject([{ address: at(10) }]));
    expect((await leases({ state: 'any' })).map(({ state }) => state)).toEqual(['released', 'declined', 'expired']);
    expect([await leases(), await leases({ state: 'declined' })]).toMatchObject([[], [{ address: at(9) }]]);
    expect((await sleeper.acquire()).yiaddr).toBe(at(10));
  });

  test('is kept from firmware to the installed system', async () => {
    const { at, client } = await relayed();
    const machine = await client();
    const pxe = { 60: Buffer.from('PXEClient:Arch:00007:UNDI:003016'), 93: Buffer.of(0, 7) };
    const stages = [
      pxe,
      { ...pxe, 61: Buffer.from(`01${machine.mac.replaceAll(':', '')}`, 'hex') },
      { 61: Buffer.of(255, 1) },
    ];
    for (const options of stages) expect((await machine.acquire(options)).yiaddr).toBe(at(8));
  });

  test('for BOOTP has no end, and INFORM makes none', async () => {
    const { at, client, leases } = await relayed();
    expect(await (await client()).ask(undefined)).toMatchObject({ type: undefined, yiaddr: at(8) });
    const informed = await (await client()).ask(Inform, {}, { ciaddr: at(99) });
    expect([informed.type, informed.yiaddr, informed.option(51)]).toEqual([Ack, '0.0.0.0', undefined]);
    expect(await leases({ state: 'any' })).toMatchObject([{ address: at(8), expiresAt: null }]);
  });

  test('for Plan 9 names its servers in the vendor field, as text', async () => {
    const { at, client } = await relayed({ router: `10.50.${networksMade}.254` });
    const machine = await client();
    const dhcp = { plan9: { fs: '192.0.2.10', auth: null } };
    await server.api('POST /machines', { body: { macs: [machine.mac], address: at(9), dhcp } });
    const { yiaddr, bytes } = await machine.ask(undefined, {}, { plan9: true });
    expect(yiaddr).toBe(at(9));
    expect(bytes.toString('latin1', 236)).toBe(`p9  255.255.255.0 192.0.2.10 0.0.0.0 ${at(254)}`.padEnd(64, '\0'));
    expect((await machine.ask(undefined)).option(3)).toEqual(ip(at(254)));
  });

  test('goes to known machines only in mode reserved', async () => {
    const { at, client } = await relayed({ mode: 'reserved' });
    const machine = await client();
    expect(await machine.briefly(Discover)).toBeUndefined();
    await server.api('POST /machines', { body: { macs: [machine.mac], address: at(9) } });
    expect(await machine.acquire()).toMatchObject({ type: Ack, yiaddr: at(9) });
  });

  test('ends with its network', async () => {
    const { id, at, client } = await relayed({}, 1);
    await (await client()).acquire();
    await server.api('DELETE /networks/:id', { params: { id } });
    await expect(server.api('GET /leases/:id', { params: { id: at(8) } })).rejects.toMatchObject({ status: 404 });
    await server.api('POST /networks', {
      body: { cidr: `${at(0)}/24`, mode: 'pool', pool: { first: at(8), last: at(8) } },
    });
    expect(await (await client()).acquire()).toMatchObject({ type: Ack, yiaddr: at(8) });
  });

  test('names the advertised server identifier, and answers to it', async () => {
    const { client } = await relayed({ advertise: { serverId: '10.9.9.9' } });
    const { type, option } = await (await client()).acquire();
    expect([type, option(54)]).toEqual([Ack, ip('10.9.9.9')]);
  });
});

describe('relays in the field', () => {
  test('a REQUEST whose source is not 0.0.0.0 gets its ACK', async () => {
    const { at, client } = await relayed();
    expect(await (await client()).acquire()).toMatchObject({ type: Ack, giaddr: at(1) });
  });

  test('every reply returns option 82 last, also to INIT-REBOOT', async () => {
    const { at, client } = await relayed();
    const machine = await client();
    const circuit = { 82: Buffer.from('0104000a0007', 'hex') };
    const replies = [
      await machine.ask(Discover, circuit),
      await machine.acquire(circuit),
      await machine.ask(Request, { 50: ip(at(8)), ...circuit }),
      await machine.ask(Request, { 50: ip(at(9)), ...circuit }),
    ];
    expect(replies.map(({ type }) => type)).toEqual([Offer, Ack, Ack, Nak]);
    for (const { bytes } of replies) expect(bytes.toString('hex')).toMatch(/52060104000a0007ff(00)*$/);
  });
});

describe('durability', () => {
  test('kill -9 of server and worker right after an ACK loses no lease, and undoes no freeing', async () => {
    const { at, client, leases } = await relayed({}, 2);
    const [holder, gone, newcomer, late] = [await client(), await client(), await client(), await client()];
    await gone.acquire();
    await server.api('DELETE /leases/:id', { params: { id: at(8) } });
    const { pid } = await dhcpWorker();
    expect((await holder.acquire()).yiaddr).toBe(at(9));
    process.kill(pid!, 'SIGKILL');
    server = await server.restart({ signal: 'SIGKILL' });

    expect((await newcomer.acquire()).yiaddr).toBe(at(8));
    expect(await late.briefly(Discover)).toBeUndefined();
    expect(await holder.ask(Request, { 50: ip(at(9)) })).toMatchObject({ type: Ack });
    expect((await leases()).map(({ mac }) => mac)).toEqual([newcomer.mac, holder.mac]);
  });

  test('a restarted worker knows every lease before it answers', async () => {
    const { at, client } = await relayed();
    const [first, second] = [await client(), await client()];
    await first.acquire();
    await killDhcpWorker();
    expect((await second.acquire({ 50: ip(at(8)) })).yiaddr).toBe(at(9));
  });

  test('an address that is freed goes to the very next client', async () => {
    const { at, client } = await relayed({}, 1);
    const [first, second] = [await client(), await client()];
    await first.acquire();
    const params = { id: at(8) };
    await server.api('DELETE /leases/:id', { params });
    await expect(server.api('GET /leases/:id', { params })).rejects.toMatchObject({ status: 404 });
    expect(await second.acquire()).toMatchObject({ type: Ack, yiaddr: at(8) });
    expect((await first.renew(at(8))).type).toBe(Nak);
  });

  test('while the control process is stopped, ACKs flow from the log but wait for PostgreSQL', async () => {
    const { at, client, leases } = await relayed();
    const machine = await client();
    process.kill(server.pid, 'SIGSTOP');
    try {
      const offer = await machine.ask(Discover);
      const options = { 50: ip(offer.yiaddr), 54: offer.option(54)! };
      const reply = await machine[server.databaseUrl ? 'briefly' : 'ask'](Request, options);
      expect(reply?.type).toBe(server.databaseUrl ? undefined : Ack);
    } finally {
      process.kill(server.pid, 'SIGCONT');
    }
    await eventually(async () => expect(await leases()).toMatchObject([{ address: at(8), mac: machine.mac }]));
  });

  test('no ACK leaves while leases cannot be stored', async () => {
    const { at, client, leases } = await relayed();
    const machine = await client();
    const { databaseUrl } = server;
    const log = join(server.dataDir, 'spool', 'leases');
    if (databaseUrl) {
      await runSql(databaseUrl, 'ALTER TABLE leases ADD CONSTRAINT closed CHECK (false) NOT VALID');
    } else {
      // A new worker has no file open yet.
      await killDhcpWorker();
      await leases();
      rmSync(log, { recursive: true });
      writeFileSync(log, '');
    }
    const offer = await machine.ask(Discover);
    const options = { 50: ip(offer.yiaddr), 54: offer.option(54)! };
    expect(await machine.briefly(Request, options)).toBeUndefined();
    await eventually(async () => expect(await dropsOf(server, 'dhcp')).toHaveProperty('lease-not-stored'));

    if (databaseUrl) {
      await runSql(databaseUrl, 'ALTER TABLE leases DROP CONSTRAINT closed');
    } else {
      rmSync(log);
      mkdirSync(log);
    }
    expect((await machine.ask(Request, options)).type).toBe(Ack);
    expect(await leases()).toMatchObject([{ address: at(8) }]);
  });

  test('PostgreSQL refuses an address that another node has leased', async ({ skip }) => {
    if (!server.databaseUrl) return skip('The embedded database has one node.');
    const { id, at, client, leases } = await relayed();
    const row = `'${at(8)}', '${id}', 'ff01', '02:00:00:00:00:01', 'active', now() + '1 hour', now()`;
    const columns = 'address, network_id, client_key, mac, state, expires_at, updated_at';
    await runSql(server.databaseUrl, `INSERT INTO leases (${columns}) VALUES (${row})`);
    const machine = await client();
    expect((await machine.acquire()).type).toBe(Nak);
    expect(await machine.acquire()).toMatchObject({ type: Ack, yiaddr: at(9) });
    expect((await leases()).map(({ mac }) => mac)).toEqual(['02:00:00:00:00:01', machine.mac]);
  });
});
