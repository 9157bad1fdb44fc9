// One site beside another with ten times the machines, rules, leases and history, all at once.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { encodeDhcp, MessageType, Option, requestFrom } from '@bootline/dhcp';
import { startPostgres } from '../../support/postgres.ts';
import { atEnd } from '../../support/scratch.ts';
import { median, type Plan, rounded } from '../peers/contest.ts';
import { memoryOf, printFigure } from './figures.ts';
import { listFrom, macOf, makeSite, RELAY, type Site, type Size, timeStarts } from './site.ts';
import { IDLE_MS } from './start.ts';

const SMALL: Size = { machines: 10_000, rules: 1000, leases: 10_000, boots: 10_000 };
const LARGE: Size = { machines: 100_000, rules: 10_000, leases: 100_000, boots: 100_000 };
const PACKETS = 3000;
/** What we accept as flat, given how much one run differs from the next. */
const FLAT = 1.5;

const discoverFrom = (machine: number) => {
  const options = [{ code: Option.MessageType, data: Buffer.of(MessageType.Discover) }];
  return encodeDhcp(requestFrom(macOf(machine), { xid: machine + 1, giaddr: RELAY, options }));
};

const QUESTIONS: Record<string, (size: Size, turn: number, replyPort: number) => Buffer> = {
  LIST: ({ machines }, turn, replyPort) => listFrom(Math.floor((turn * machines) / PACKETS), replyPort),
  'DISCOVER, with a lease': ({ leases }, turn) => discoverFrom(Math.floor((turn * leases) / PACKETS)),
  'DISCOVER, new': ({ machines }, turn) => discoverFrom(machines + turn),
};

/** The median round trip at each site in microseconds. The sites take turns, so that both meet the same noise. */
async function timePackets(sites: { site: Site; size: Size }[], question: (typeof QUESTIONS)[string]) {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  await once(socket, 'listening');
  atEnd(() => socket.close());
  const times = sites.map((): number[] => []);
  for (let turn = 0; turn < PACKETS; turn++) {
    for (const [index, { site, size }] of sites.entries()) {
      const packet = question(size, turn, socket.address().port);
      const answered = once(socket, 'message', { signal: AbortSignal.timeout(10_000) });
      const began = performance.now();
      socket.send(packet, site.dhcpPort, '127.0.0.1');
      await answered;
      times[index]!.push((performance.now() - began) * 1000);
    }
  }
  return times.map(median);
}

function printRatio(name: string, [small, large]: number[], unit: string, limit: number) {
  printFigure(name, large! / small!, '×', { limit, note: `${rounded(small!)} and ${rounded(large!)} ${unit}` });
}

export async function measureScale({ rounds }: Plan) {
  const postgres = await startPostgres();
  atEnd(postgres.stop);
  const sites = [];
  for (const size of [SMALL, LARGE]) {
    const site = await makeSite(postgres.url, size);
    sites.push({ site, size, ...(await timeStarts(site, rounds)) });
  }
  console.log(`\nTen times ${JSON.stringify(SMALL)}, on PostgreSQL`);
  const [warm, cold] = [sites.map(({ times }) => median(times)), sites.map(({ coldMs }) => coldMs)];
  printRatio('start', warm, 'ms', 10);
  printRatio('start, with no saved snapshot', cold, 'ms', 10);
  await sleep(IDLE_MS);
  const memories = sites.map(({ server }) => memoryOf(server.pid).rss);
  printRatio('idle memory, as the sum of RSS', memories, 'MB', 10);
  for (const [name, question] of Object.entries(QUESTIONS)) {
    printRatio(`round trip: ${name}`, await timePackets(sites, question), 'µs', FLAT);
  }
}
