import type { Lease } from '@bootline/contract';
import { expect, test } from 'vitest';
import type { Host } from '../support/lab-host.ts';
import { serveIn, startLab } from '../support/lab-server.ts';
import { startPostgresIn } from '../support/lab-postgres.ts';
import { scratchFolder } from '../support/scratch.ts';

const CLIENTS = 2000;
const [SERVER, RELAY] = ['10.80.0.1', '10.80.0.9'];

/** Packets that reached the host and found a socket's buffer full. */
async function overflows(host: Host) {
  const [names, counts] = (await host.succeed(['grep', '^Udp:', '/proc/net/snmp'])).split('\n');
  return Number(counts!.split(' ')[names!.split(' ').indexOf('RcvbufErrors')]);
}

/** Gives the figures of the REQUEST-ACK half of the exchanges. */
async function perfdhcp(host: Host, attempts = 3): Promise<{ acks: number; twice: number; output: string }> {
  const before = await overflows(host);
  const load = ['-R', `${CLIENTS}`, '-n', `${CLIENTS}`, '-r', '500'];
  const patience = ['-d', '30', '-d', '30', '-W', '20000000'];
  const { stdout, stderr } = await host.run(['perfdhcp', '-4', '-u', '-l', RELAY, ...load, ...patience, SERVER]);
  // On a busy machine a batch of answers can overflow perfdhcp's own small buffer, and it never asks twice.
  if (attempts > 1 && (await overflows(host)) > before) return perfdhcp(host, attempts - 1);
  const [, acks = ''] = stdout.split('REQUEST-ACK');
  const figure = (name: string) => Number(new RegExp(`${name}: (\\d+)`).exec(acks)?.[1]);
  return { acks: figure('received packets'), twice: figure('non unique addresses'), output: stdout + stderr };
}

test.each(['embedded', 'postgres'])('perfdhcp is given no address twice, on the %s database', async (database) => {
  const lab = await startLab();
  // On our own link, so that the conflict check takes part.
  await lab.srv.ip(`addr add ${SERVER}/16 dev br0`);
  await lab.cli.ip(`addr add ${RELAY}/16 dev lan0`);
  const wrapper = database === 'postgres' ? ['env', `DATABASE_URL=${await startPostgresIn(lab.srv)}`] : [];
  const args = ['--mode', 'pool', '--pool', '10.80.0.1-10.80.255.254'];
  const server = await serveIn(lab, { library: scratchFolder(), args, wrapper });
  expect(await server.api('GET /status')).toMatchObject({ database });

  const { output, ...figures } = await perfdhcp(lab.cli);
  expect(figures, output).toEqual({ acks: CLIENTS, twice: 0 });

  const { api, stop } = await server.restart({ signal: 'SIGKILL' });
  const leases: Lease[] = [];
  for (let cursor: string | null | undefined; cursor !== null;) {
    const page = await api('GET /leases', { query: { limit: 1000, cursor } });
    leases.push(...page.items);
    cursor = page.next;
  }
  expect([leases.length, new Set(leases.map(({ mac }) => mac)).size]).toEqual([CLIENTS, CLIENTS]);
  expect(leases.filter(({ address }) => address === SERVER || address === RELAY)).toEqual([]);
  await stop();
});
