import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Lease } from '@bootline/contract';
import { type LabServer, serveIn } from '../../support/lab-server.ts';
import type { Lab } from '../../support/lab.ts';
import { startPostgres } from '../../support/postgres.ts';
import { atEnd, scratchFolder } from '../../support/scratch.ts';
import { contest, type Plan, printRatio } from './contest.ts';
import { Perfdhcp, POOL, startDhcpLab, SUBNET } from './perfdhcp.ts';
import { startPeer, untilIdle } from './programs.ts';

type Run = () => Promise<number>;

/** With its default settings, so every commit is synced. */
async function postgresIn(lab: Lab) {
  const { url, stop } = await startPostgres({ namespace: lab.srv.namespace, settings: [] });
  atEnd(stop);
  return url;
}

/** Every lease that was acknowledged must outlive `kill -9`, with the expiry of its last ACK. */
async function checkLeases(server: LabServer, { acknowledged }: Perfdhcp) {
  const { api, stop } = await server.restart({ signal: 'SIGKILL' });
  const { leaseSeconds } = (await api('GET /networks')).items.find(({ cidr }) => cidr === SUBNET)!;
  const stored = new Map<string, Lease>();
  for (let cursor: string | null | undefined; cursor !== null;) {
    const page = await api('GET /leases', { query: { limit: 1000, cursor } });
    for (const lease of page.items) stored.set(lease.address, lease);
    cursor = page.next;
  }
  await stop();
  for (const [address, { client, since }] of acknowledged) {
    const lease = stored.get(address);
    const fresh = lease && Date.parse(lease.expiresAt ?? '') >= since + leaseSeconds * 1000;
    if (!fresh || !client.endsWith(lease.mac.replaceAll(':', '')))
      throw new Error(`${address} was given to ${client}, but what is stored is ${JSON.stringify(lease)}.`);
  }
}

async function bootline({ rounds }: Plan, database: 'embedded' | 'postgres'): Promise<Run> {
  const lab = await startDhcpLab();
  const wrapper = database === 'postgres' ? ['env', `DATABASE_URL=${await postgresIn(lab)}`] : undefined;
  const args = ['--mode', 'pool', '--pool', POOL.join('-')];
  const server = await serveIn(lab, { library: scratchFolder(), args, wrapper });
  const load = new Perfdhcp(lab, 5333);
  return async () => {
    const peak = await load.peak(() => untilIdle(server.pid));
    if (--rounds === 0) await checkLeases(server, load);
    return peak;
  };
}

async function withLeaseFile(words: string[], firstRate: number): Promise<Run> {
  const lab = await startDhcpLab();
  const load = new Perfdhcp(lab, firstRate);
  // dnsmasq rewrites its whole file for each lease, so it is at its best with none.
  return async () => {
    const { stop } = await startPeer(lab, words);
    load.acknowledged.clear();
    return load.peak().finally(stop);
  };
}

async function keaOnPostgres(): Promise<Run> {
  const lab = await startDhcpLab();
  const url = await postgresIn(lab);
  await lab.srv.succeed(['psql', '-q', '-f', '/usr/share/kea/scripts/pgsql/dhcpdb_create.pgsql', url]);
  // The lab's own settings, but for where the leases go.
  await (await startPeer(lab, ['peer_kea', 'srv', 'br0', ...POOL, SUBNET])).stop();
  const file = join(lab.folder, 'kea.json');
  const { Dhcp4 } = JSON.parse(readFileSync(file, 'utf8'));
  const { hostname: host, port, username: user, password } = new URL(url);
  Dhcp4['lease-database'] = { type: 'postgresql', name: 'postgres', host, port: Number(port), user, password };
  // Its threads are what lets commits share a sync.
  Dhcp4['multi-threading'] = { 'enable-multi-threading': true, 'thread-pool-size': 8 };
  Dhcp4.loggers.push({ name: 'kea-dhcp4.dhcp4', severity: 'INFO', output_options: [{ output: 'stdout' }] });
  writeFileSync(file, JSON.stringify({ Dhcp4 }));
  const folders = [`KEA_PIDFILE_DIR=${lab.folder}`, `KEA_LOCKFILE_DIR=${lab.folder}`];
  await lab.srv.start(['env', ...folders, 'kea-dhcp4', '-c', file], /DHCP4_STARTED/);
  const load = new Perfdhcp(lab, 1000);
  return () => load.peak();
}

export async function compareDhcp(plan: Plan) {
  const unit = 'exchanges a second';
  const [files, postgres] = ['DHCP, leases in a file', 'DHCP, leases in PostgreSQL'];
  if (plan.only.test(files)) {
    const runs = {
      Bootline: await bootline(plan, 'embedded'),
      Kea: await withLeaseFile(['peer_kea', 'srv', 'br0', ...POOL, SUBNET], 8000),
      dnsmasq: await withLeaseFile(['peer_dnsmasq_dhcp', 'srv', 'br0', ...POOL, '--no-ping'], 333),
    };
    const { Bootline, dnsmasq } = await contest(plan, { name: files, unit, target: 0.5, runs });
    if (Bootline && dnsmasq) printRatio('ratio to dnsmasq', Bootline / dnsmasq, 10);
  }
  if (plan.only.test(postgres)) {
    const runs = { Bootline: await bootline(plan, 'postgres'), Kea: await keaOnPostgres() };
    await contest(plan, { name: postgres, unit, runs });
  }
}
