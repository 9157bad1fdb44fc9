// Two nodes on one wire, with clients that we did not write.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { writeBundle } from '@bootline/media/testing';
import { beforeAll, expect, test } from 'vitest';
import type { Host } from '../support/lab-host.ts';
import { goClient } from '../support/lab-macs.ts';
import { serveCommand, startLab } from '../support/lab-server.ts';
import type { Lab } from '../support/lab.ts';
import { createDatabase, runSql, startPostgres } from '../support/postgres.ts';
import { atEnd, scratchFolder } from '../support/scratch.ts';
import { eventually, launch } from '../support/server.ts';

/** Little more than is asked for, and it holds both nodes' own addresses: the survivor must enter the other's half. */
const POOL = '10.80.0.1-10.80.7.254';
const [FIRST, SECOND, RELAY] = ['10.80.0.1', '10.80.4.2', '10.80.0.9'];
const [CLIENTS, LATECOMERS] = [1200, 300];

let lab: Lab;
let databaseUrl: string;
let nodes: Awaited<ReturnType<typeof launch>>[];

const sql = <Row>(text: string) => runSql(databaseUrl, text) as Promise<Row[]>;

/** A socket file leads to our loopback from every namespace. */
async function throughSocketFile(url: string) {
  const folder = scratchFolder();
  const { port } = new URL(url);
  const forwarder = createServer((near) => {
    pipeline(near, connect({ port: Number(port), host: '127.0.0.1', noDelay: true }), near, () => undefined);
  });
  await once(forwarder.listen(join(folder, `.s.PGSQL.${port}`)), 'listening');
  atEnd(() => forwarder.close());
  return `${url}?host=${folder}`;
}

beforeAll(async () => {
  lab = await startLab();
  const second = await lab.addHost('two', `${SECOND}/16`);
  await lab.srv.ip('addr flush dev br0', `addr add ${FIRST}/16 brd + dev br0`);
  await lab.cli.ip('addr flush dev lan0', `addr add ${RELAY}/16 brd + dev lan0`, 'route replace default dev lan0');
  const postgres = await startPostgres();
  atEnd(postgres.stop);
  databaseUrl = await createDatabase(postgres.url);
  const library = scratchFolder();
  await writeBundle(join(library, 'Lab.nbi'), { plist: { Index: 5001, IsDefault: true } });
  const env = {
    DATABASE_URL: await throughSocketFile(databaseUrl),
    BOOTLINE_SECRET_KEY: randomBytes(32).toString('hex'),
  };
  const start = (host: Host, device: string, name: string) => {
    const args = ['--mode', 'pool', '--pool', POOL, '--node-name', name];
    return launch(host.command(serveCommand({ library, interfaces: [device], args })), env);
  };
  // Together, on an empty database, as after a power cut.
  nodes = await Promise.all([start(lab.srv, 'br0', FIRST), start(second, 'lan0', SECOND)]);
  const behind = 'SELECT FROM nodes, installation WHERE nodes.revision < installation.revision';
  await eventually(async () => expect(await sql(behind)).toEqual([]));
});

/** Broadcasts, takes the first offer, and never asks twice. Gives each address that was acknowledged, with its client. */
async function perfdhcp(clients: number, firstMac: string, waitSeconds: number) {
  const load = ['-R', `${2 * clients}`, '-n', `${clients}`, '-r', '250', '-b', `mac=${firstMac}`];
  const patience = ['-d', '30', '-d', '30', '-W', `${waitSeconds * 1e6}`];
  const { stdout, stderr } = await lab.cli.run(['perfdhcp', '-4', '-x', 'l', '-l', RELAY, ...load, ...patience, 'all']);
  const acks = stdout.split('Leases for REQUEST-ACK')[1] ?? '';
  const leases = [...acks.matchAll(/^([\da-f]+),(10\.80\.[\d.]+),/gim)].map(([, id, address]) => ({ id, address }));
  return { leases, sent: Number(/sent packets: (\d+)/.exec(stdout)?.[1]), output: stdout.slice(0, 900) + stderr };
}

test('a Mac that both nodes answer has one boot, on the node that it chose', async () => {
  // This client takes the slower node's LIST for the answer to its SELECT, so only the history can be asked.
  const { mac, server } = await goClient(lab.cli);
  await eventually(async () => {
    expect(await sql('SELECT FROM boot_aliases')).toHaveLength(1);
    const boots = await sql(`SELECT node_name, stage, cause_code FROM boots WHERE mac = '${mac}'`);
    expect(boots).toEqual([{ node_name: server, stage: 'chosen', cause_code: null }]);
  });
  expect(await sql(`SELECT bsdp_id FROM selections WHERE bsdp_id IS NOT NULL`)).toHaveLength(1);
});

test('with one of two nodes killed midway, perfdhcp gets no address twice, and new clients still get theirs', async () => {
  const running = perfdhcp(CLIENTS, '02:00:00:10:00:00', 3);
  const midway = await eventually(async () => {
    const [counts] = await sql<{ low: number; high: number }>(`
      SELECT count(*) FILTER (WHERE address::inet < '10.80.3.150')::int AS low,
        count(*) FILTER (WHERE address::inet >= '10.80.3.150')::int AS high FROM leases`);
    expect(counts!.low + counts!.high).toBeGreaterThan(CLIENTS / 3);
    return counts!;
  }, 60_000);
  // The node with the lower id begins in the lower half. The one that has given more is killed.
  const byId = await sql<{ name: string }>('SELECT name FROM nodes ORDER BY id COLLATE "C"');
  const busier = byId[midway.low >= midway.high ? 0 : 1]!.name;
  await nodes[[FIRST, SECOND].indexOf(busier)]!.stop('SIGKILL');

  const during = await running;
  // A lease that the dead node never told of costs a client a NAK, after which a real one asks again.
  const rounds = [during];
  do rounds.push(await perfdhcp(LATECOMERS, '02:00:00:20:00:00', 3));
  while (rounds.length < 6 && rounds.at(-1)!.leases.length < rounds.at(-1)!.sent);
  const after = rounds.at(-1)!;
  expect(during.leases.length, during.output).toBeGreaterThan(CLIENTS / 3);
  expect(after.leases.length, after.output).toBe(after.sent);
  const given = rounds.flatMap(({ leases }) => leases);
  const pairs = new Set(given.map(({ address, id }) => `${address} ${id}`));
  expect(new Set(given.map(({ address }) => address)).size).toBe(pairs.size);

  const rows = await sql<{ address: string; id: string }>(`SELECT address, client_key AS id FROM leases`);
  const stored = new Map(rows.map(({ address, id }) => [address, id]));
  expect(given.filter(({ address, id }) => stored.get(address!) !== id!.toLowerCase())).toEqual([]);
  expect([FIRST, SECOND, RELAY].filter((address) => given.some((lease) => lease.address === address))).toEqual([]);
  expect(await sql('SELECT * FROM other_servers')).toEqual([]);
});
