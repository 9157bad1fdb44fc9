import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { encodeList } from '@bootline/bsdp';
import { type Client, createClient } from '@bootline/contract/client';
import { openDatabase } from '@bootline/database';
import { linuxKernel, writeBundle } from '@bootline/media/testing';
import { decide, IndexedSnapshot } from '@bootline/policy';
import { BOOTLINE, cleanEnvironment } from '../support/command.ts';
import { IMAGES, machineAt, MACHINES, ruleAt, RULES, storeRules } from './decide-fleet.ts';

const TOKEN = 'a-token-for-the-benchmark-0123';
const PORTS = { listen: '127.0.0.1:19680', 'dhcp-port': 19667, 'tftp-port': 19669, 'http-port': 19681 };
const BUNDLES = IMAGES / 4;

const folder = mkdtempSync(join(tmpdir(), 'bootline-bench-'));
const [dataDir, library] = [join(folder, 'data'), join(folder, 'library')];
const fleet = Array.from({ length: MACHINES }, (_, index) => machineAt(index));
const inRepository = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const load = () => `load ${loadavg()[0]!.toFixed(2)}`;

/** How long a process's main thread has run, which other programs on a busy host inflate far less than the clock. */
const busyMs = (pid: number) => parseInt(readFileSync(`/proc/${pid}/schedstat`, 'utf8')) / 1e6;

function spread(times: number[], unit: string) {
  const sorted = times.toSorted((a, b) => a - b);
  const at = (share: number) => sorted[Math.ceil(sorted.length * share) - 1]!.toFixed(1);
  return `median ${at(0.5)}, p99 ${at(0.99)}, longest ${at(1)} ${unit}`;
}

async function withServer<Result>(work: (api: Client, pid: number) => Promise<Result>) {
  const flags = Object.entries({ ...PORTS, data: dataDir, library }).flatMap(([name, value]) => [
    `--${name}`,
    `${value}`,
  ]);
  const env = cleanEnvironment({ BOOTLINE_ADMIN_TOKEN: TOKEN });
  const child = spawn(BOOTLINE[0]!, [BOOTLINE[1]!, 'serve', ...flags], { env, stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(child, 'close');
  try {
    await new Promise<void>((resolve, reject) => {
      child.stdout.on('data', (chunk) => /is ready/.test(chunk) && resolve());
      exited.then(() => reject(new Error('The server did not start.')), reject);
    });
    return await work(createClient({ origin: `http://${PORTS.listen}`, token: TOKEN }), child.pid!);
  } finally {
    child.kill();
    await exited;
  }
}

async function addImages(api: Client) {
  const kernel = (await api('POST /files', { query: { name: 'vmlinuz' }, upload: new Blob([linuxKernel()]) })).id;
  for (let index = BUNDLES; index < IMAGES; index++) {
    const access = index % 20 === 0 ? 'open' : 'restricted';
    await api('POST /images', {
      body: { name: `Linux ${index}`, kind: 'linux', kernel, access, installer: index % 4 === 1 },
    });
  }
  return (await api('GET /images', { query: { limit: IMAGES } })).items.map(({ id }) => id);
}

/** Straight into the stopped server's database: through the API it would take many minutes. */
async function addFleet(imageIds: string[]) {
  const paths = {
    migrationsDir: inRepository('prisma/migrations'),
    threadScript: inRepository('dist/node/database-thread.js'),
  };
  const { prisma, close } = await openDatabase({ dataDir, ...paths });
  try {
    const rows = JSON.stringify(fleet.map(({ facts, ...rest }) => ({ ...rest, ...facts })));
    await prisma.$executeRaw`
      WITH given AS (SELECT * FROM json_to_recordset(${rows}::json)
             AS _(id text, labels text[], mac text, model text, firmware text, vendor text, serial text, uuid text)),
           added AS (INSERT INTO machines (id, labels, model, firmware, vendor, serial, uuid)
             SELECT id, labels, model, firmware, vendor, serial, uuid FROM given)
      INSERT INTO machine_macs (machine_id, mac) SELECT id, mac FROM given`;
    await storeRules(
      prisma,
      Array.from({ length: RULES }, (_, index) => ruleAt(index, imageIds)),
    );
  } finally {
    await close();
  }
}

/** Times one request after another, until `during` is over. */
async function timesWhile(during: Promise<unknown>, request: () => Promise<unknown>) {
  let over = false;
  const end = () => (over = true);
  during.then(end, end);
  const times = [];
  while (!over) {
    const start = performance.now();
    await request();
    times.push(performance.now() - start);
    await sleep(10);
  }
  return spread(times, 'ms');
}

async function measurePreviews(api: Client, pid: number, imageIds: string[]) {
  const socket = createSocket('udp4').bind(0, '127.0.0.1').unref();
  await once(socket, 'listening');
  const mac = {
    ...fleet[0]!.facts,
    architecture: 'i386',
    address: '127.0.0.1',
    replyPort: socket.address().port,
    xid: 1,
  };
  const list = () => {
    socket.send(encodeList(mac), PORTS['dhcp-port'], '127.0.0.1');
    return once(socket, 'message', { signal: AbortSignal.timeout(10_000) });
  };
  const health = async () => (await fetch(`http://${PORTS.listen}/healthz`)).text();
  await sleep(3000);
  console.log(`LIST with no preview: ${await timesWhile(sleep(2000), list)}`);

  const installer = imageIds.at(-3)!;
  const forAll = {
    name: 'Everyone',
    effect: 'allow',
    match: {},
    imageIds: [installer],
    defaultImageId: installer,
    position: 0,
  };
  const previews = {
    'a first rule for everyone': () => api.preview('POST /entitlements', { body: forAll as never }),
    'an image opened': () => api.preview('PATCH /images/:id', { params: { id: installer }, body: { access: 'open' } }),
    'a grid click': () =>
      api.preview('PATCH /grid', { body: { model: 'Box 1', imageId: installer, state: 'default' } }),
    'a label': () => api.preview('PATCH /machines/:id', { params: fleet[1]!, body: { labels: ['room 7'] } }),
  };
  for (const [name, preview] of Object.entries(previews)) {
    const [start, busy] = [performance.now(), busyMs(pid)];
    const done = preview().then(
      ({ known, changed }) =>
        `${Math.round(performance.now() - start)} ms (main thread ${Math.round(busyMs(pid) - busy)} ms), ${changed} of ${known} change`,
    );
    const [summary, lists, checks] = await Promise.all([done, timesWhile(done, list), timesWhile(done, health)]);
    console.log(`Preview of ${name}: ${summary} (${load()})\n  LIST: ${lists}\n  /healthz: ${checks}`);
  }
}

function measureDecide() {
  const snapshot = new IndexedSnapshot(JSON.parse(readFileSync(join(dataDir, 'snapshot.json'), 'utf8')).snapshot);
  const now = Date.now();
  const times = fleet.map(({ facts }) => {
    const start = performance.now();
    decide(facts, snapshot, now);
    return (performance.now() - start) * 1000;
  });
  console.log(
    `decide, ${snapshot.images.length} images, ${snapshot.rules.all.length} rules: ${spread(times, 'µs')} (${load()})`,
  );
}

try {
  console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}, ${load()}`);
  mkdirSync(library);
  for (let Index = 1; Index <= BUNDLES; Index++)
    await writeBundle(join(library, `Bundle ${Index}.nbi`), { plist: { Index } });
  const imageIds = await withServer(addImages);
  await addFleet(imageIds);
  await withServer((api, pid) => measurePreviews(api, pid, imageIds));
  measureDecide();
} finally {
  rmSync(folder, { recursive: true });
}
