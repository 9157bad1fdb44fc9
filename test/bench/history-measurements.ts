import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { type BootFilter, type Client, createClient } from '@bootline/contract/client';
import { BOOTLINE, cleanEnvironment } from '../support/command.ts';
import { seededId, seedHistory } from '../support/history-seed.ts';
import { withDatabase } from '../support/with-database.ts';
import { runSql, startPostgres } from '../support/postgres.ts';

const TARGET_MS = 200;
const RUNS = 5;
const TOKEN = 'a-token-for-the-benchmark';

const daysAgo = (days: number) => new Date(Date.now() - days * 86_400_000).toISOString();
const ids = (kind: Parameters<typeof seededId>[0], ...numbers: number[]) => numbers.map((each) => seededId(kind, each));

/** For each filter: common values first, then rare ones, then one that no boot has. */
const VALUES: Record<string, BootFilter[]> = Object.fromEntries(
  Object.entries({
    q: ['imac', 'retired', 'desk-19', '10.0.3.', '00:0a', 'plex 59', '0200.0000.0123', '0', 'no such thing'],
    machineId: ids('machine', 0, 1999, -1),
    mac: ['02:00:00:00:00:00', '02:00:00:00:07:00', '06:00:00:00:00:00'],
    model: ['iMac0,1', 'OptiPlex 1', 'OptiPlex 59', 'Absent'],
    imageId: ids('image', 0, 3, 29, -1),
    networkId: ids('network', 0, 1, 11, -1),
    state: ['served', 'refused', 'observed'],
    cause: ['tftp-no-ack', 'boot-loop', 'loader-missing'],
    since: [daysAgo(60), daysAgo(0.5), daysAgo(-1)],
    until: [daysAgo(0.5), daysAgo(60), daysAgo(200)],
  }).map(([name, values]) => [name, values.map((value) => ({ [name]: value }))]),
);

/** Every value alone, every pair of values, and every set of three or more filters at common values. */
function filterSets(): Record<string, BootFilter[]> {
  const names = Object.keys(VALUES);
  const pairs = names.flatMap((name, index) =>
    names
      .slice(index + 1)
      .flatMap((other) => VALUES[name]!.flatMap((a) => VALUES[other]!.map((b) => ({ ...a, ...b })))),
  );
  const broad = names.filter((name) => name !== 'mac' && name !== 'machineId');
  const several = Array.from({ length: 2 ** broad.length }, (_, bits) => broad.filter((_, bit) => bits & (1 << bit)))
    .filter((chosen) => chosen.length > 2)
    .map((chosen) => Object.assign({}, ...chosen.map((name, index) => VALUES[name]![index % 2])));
  const inOrder = ({ since = '', until = '9' }: BootFilter) => since <= until;
  return { none: [{}], ...VALUES, pairs: pairs.filter(inOrder), 'three or more': several.filter(inOrder) };
}

type Request = [name: string, send: () => Promise<unknown>];

function overviewRequests(api: Client): Request[] {
  const plain = ['overview', 'boots/failures', 'status', 'brake', 'images', 'networks', 'readiness'] as const;
  return [
    ...plain.map((path): Request => [path, () => api(`GET /${path}`)]),
    ['recent boots', () => api('GET /boots', { query: { limit: 8 } })],
    ['booting now', () => api('GET /boots', { query: { state: 'active', limit: 3 } })],
    ...[1, 7, 30, 90].map((days): Request => [
      `statistics, ${days} days`,
      () => api('GET /boots/statistics', { query: { days } }),
    ]),
  ];
}

async function time(send: () => Promise<unknown>) {
  const began = performance.now();
  await send();
  return Math.round(performance.now() - began);
}

const median = (times: number[]) => times.toSorted((a, b) => a - b)[times.length >> 1]!;

/** Each request is sent once. The slowest few are then repeated, to tell a slow query from a busy machine. */
async function measure(requests: Request[]) {
  const firsts = [];
  for (const [name, send] of requests) firsts.push({ name, send, ms: await time(send) });
  const repeated = [];
  for (const [rank, { name, send, ms }] of firsts.toSorted((a, b) => b.ms - a.ms).entries()) {
    if (rank >= 3 && ms < TARGET_MS) break;
    const times = [];
    for (let run = 0; run < RUNS; run++) times.push(await time(send));
    repeated.push({ name, ms: median(times) });
  }
  const [slowest] = repeated.sort((a, b) => b.ms - a.ms);
  for (const { name, ms } of repeated.filter(({ ms }) => ms >= TARGET_MS)) {
    console.log(`Too slow, at ${ms} ms: ${name}`);
    process.exitCode = 1;
  }
  const times = firsts.map(({ ms }) => ms);
  return {
    requests: requests.length,
    'median ms': median(times),
    'worst first ms': Math.max(...times),
    'worst repeated ms': slowest!.ms,
    slowest: slowest!.name.slice(0, 70),
  };
}

async function measureExport(api: Client, pid: number) {
  const resident = () => Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))![1]) >> 10;
  const before = resident();
  let [lines, peak] = [-1, before];
  const ms = await time(async () => {
    for await (const chunk of (await api.download('GET /boots/export', { query: { since: daysAgo(10) } })).body!) {
      lines += Buffer.from(chunk).toString('latin1').split('\n').length - 1;
      peak = Math.max(peak, resident());
    }
  });
  console.log(
    `Exported ${lines} boots in ${ms} ms. The server had ${before} MB resident before, and ${peak} MB at most.`,
  );
}

async function bench(title: string, boots: number, databaseUrl?: string) {
  const dataDir = mkdtempSync(join(tmpdir(), 'bootline-bench-'));
  const serve = async (work: (api: Client, pid: number) => Promise<void>) => {
    const flags = [
      '--listen',
      '127.0.0.1:28080',
      '--dhcp-port',
      '28067',
      '--tftp-port',
      '28069',
      '--http-port',
      '28081',
    ];
    const env = cleanEnvironment({ BOOTLINE_ADMIN_TOKEN: TOKEN, DATABASE_URL: databaseUrl });
    const server = spawn(BOOTLINE[0]!, [BOOTLINE[1]!, 'serve', '--data', dataDir, ...flags], {
      env,
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    const ended = once(server, 'close');
    try {
      await Promise.race([once(server.stdout, 'data'), ended]);
      await work(createClient({ origin: 'http://127.0.0.1:28080', token: TOKEN }), server.pid!);
    } finally {
      server.kill();
      await ended;
    }
  };
  try {
    // The first start makes it a data folder.
    await serve(async () => undefined);
    const seeding = await time(() =>
      withDatabase({ dataDir, databaseUrl }, async (prisma) => {
        await seedHistory(prisma, boots, boots / 50);
        // What autovacuum would have done in those 89 days.
        await prisma.$executeRawUnsafe('VACUUM (ANALYZE)');
      }),
    );
    console.log(`\n${title}: ${boots} boots of ${boots / 50} machines, seeded in ${Math.round(seeding / 1000)} s`);
    await serve(async (api, pid) => {
      const results: Record<string, unknown> = {};
      for (const request of overviewRequests(api)) results[`Overview: ${request[0]}`] = await measure([request]);
      for (const [name, filters] of Object.entries(filterSets())) {
        results[`Filter: ${name}`] = await measure(
          filters.map((filter) => [
            Object.values(filter).join(' & ').replace(/_+/g, ''),
            () => api('GET /boots', { query: { ...filter, limit: 50 } }),
          ]),
        );
      }
      console.table(results);
      await measureExport(api, pid);
      console.log(`Load ${loadavg()[0]!.toFixed(2)}`);
    });
  } finally {
    rmSync(dataDir, { recursive: true, force: true });
  }
}

const only = process.argv[2];
console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}`);
if (only !== 'postgres') await bench('Embedded', 100_000);
if (only !== 'embedded') {
  const postgres = await startPostgres();
  try {
    await runSql(postgres.url, "CREATE ROLE bootline LOGIN PASSWORD 'bench'");
    await runSql(postgres.url, 'CREATE DATABASE bootline OWNER bootline');
    const url = Object.assign(new URL(postgres.url), { username: 'bootline', password: 'bench', pathname: 'bootline' });
    await bench('PostgreSQL', 1_000_000, url.href);
  } finally {
    await postgres.stop();
  }
}
