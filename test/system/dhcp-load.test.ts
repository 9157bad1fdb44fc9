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

interface Figures {
  discovers: number;
  acks: number;
  twice: number;
  output: string;
}

async function perfdhcp(host: Host, attempts = 3): Promise<Figures> {
  const before = await overflows(host);
  // When it falls behind it sends a few more than it was told to, and those must be new clients too.
  const load = ['-R', `${2 * CLIENTS}`, '-n', `${CLIENTS}`, '-r', '500'];
  const patience = ['-d', '30', '-d', '30', '-W', '20000000'];
  const { stdout, stderr } = await host.run(['perfdhcp', '-4', '-u', '-l', RELAY, ...load, ...patience, SERVER]);
  // On a busy machine a batch of answers can overflow perfdhcp's own small buffer, and it never asks twice.
  if (attempts > 1 && (await overflows(host)) > before) return perfdhcp(host, attempts - 1);
  const [offers = '', acks = ''] = stdout.split('REQUEST-ACK');
  const figure = (half: string, name: string) => Number(new RegExp(`${name}: (\\d+)`).exec(half)?.[1]);
  return {
    discovers: figure(offers, 'sent packets'),
    acks: figure(acks, 'received packets'),
    twice: figure(acks, 'non unique addresses'),
    output: stdout + stderr,
  };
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

  const { output, discovers, ...figures } = await perfdhcp(lab.cli);
  expect(discovers, output).toBeGreaterThanOrEqual(CLIENTS);
  expect(figures, output).toEqual({ acks: discovers, twice: 0 });

  const { api, stop } = await server.restart({ signal: 'SIGKILL' });
  const leases: Lease[] = [];
  for (let cursor: string | null | undefined; cursor !== null;) {
    const page = await api('GET /leases', { query: { limit: 1000, cursor } });
    leases.push(...page.items);
    cursor = page.next;
  }
  expect(leases.length).toBeGreaterThanOrEqual(discovers);
  expect(new Set(leases.map(({ mac }) => mac)).size).toBe(leases.length);
  expect(leases.filter(({ address }) => address === SERVER || address === RELAY)).toEqual([]);
  await stop();
});
