// A building of 1,000 machines starts in one instant, while somebody uploads 5 GB and somebody else watches.
import { createHash, randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { API_PREFIX, UPLOADS_PATH } from '@bootline/contract';
import type { Played } from '../../support/agents/storm.ts';
import { startAgent } from '../../support/lab-agent.ts';
import { type LabServer, startLab } from '../../support/lab-server.ts';
import { serveStorms } from '../../support/lab-storm.ts';
import { startPostgres } from '../../support/postgres.ts';
import { atEnd } from '../../support/scratch.ts';
import { ADMIN_TOKEN } from '../../support/server.ts';
import { type Plan, rounded } from '../peers/contest.ts';
import { cleanUp } from '../without-vitest.ts';
import { timeDhcp } from './dhcp-times.ts';
import { describeMemory, memoryOf, percentile, printFigure } from './figures.ts';

const MACHINES = 1000;
const UPLOAD_BYTES = 5e9;
/** With these, a PC fetches 250 kB by TFTP and 3 MB by HTTP. */
const PADDING = { loader: 250_000, kernel: 1_000_000, initrd: 2_000_000 };
const CONSOLE = { origin: 'http://127.0.0.1:8080', token: ADMIN_TOKEN };
const PAGES = ['/boots?limit=50', '/machines?limit=50', '/images', '/status'].map((path) => API_PREFIX + path);
const PATIENCE_MS = 120_000;

const sha256 = (bytes: Buffer) => createHash('sha256').update(bytes).digest('hex');

/** Until each machine has one boot, which got as far as its last file. */
async function awaitHistory({ api }: LabServer, played: Played[]) {
  for (const end = Date.now() + PATIENCE_MS; Date.now() < end; await sleep(1000)) {
    const { items } = await api('GET /boots', { query: { limit: MACHINES } });
    const whole = new Set(items.filter(({ stage }) => /root|initrd|system/.test(stage)).map(({ mac }) => mac));
    if (played.every(({ mac }) => whole.has(mac))) return;
  }
  throw new Error('Some boots never reached the history whole.');
}

async function measure(database: string) {
  const lab = await startLab();
  const postgres =
    database === 'embedded' ? undefined : await startPostgres({ namespace: lab.srv.namespace, settings: [] });
  if (postgres) atEnd(postgres.stop);
  const wrapper = postgres && ['env', `DATABASE_URL=${postgres.url}`];
  const padding = Object.fromEntries(Object.entries(PADDING).map(([file, bytes]) => [file, randomBytes(bytes)]));
  const { server, storm, files } = await serveStorms(lab, { wrapper }, padding);
  const [uploader, watcher] = [startAgent(lab.srv, 'operator'), startAgent(lab.srv, 'operator')];
  const digest = await uploader.call('digestOf', UPLOAD_BYTES);
  const dhcpWaits = await timeDhcp(lab.srv, 'br0');

  const idle = memoryOf(server.pid);
  let peak = idle;
  const sampling = setInterval(() => {
    try {
      const now = memoryOf(server.pid);
      if (now.rss > peak.rss) peak = now;
    } catch {
      // A process has ended, which fails the boots or the check of restarts.
    }
  }, 250).unref();
  const uploading = uploader.call('upload', CONSOLE, API_PREFIX + UPLOADS_PATH, UPLOAD_BYTES);
  await watcher.call('startAsking', CONSOLE, PAGES);
  const startedAt = Date.now();
  const storming = storm({ machines: MACHINES, whole: true }).then(async (played) => {
    const servedAt = Date.now();
    await awaitHistory(server, played);
    return { played, servedAt, storedAt: Date.now() };
  });
  const [{ played, servedAt, storedAt }, upload] = await Promise.all([storming, uploading]);
  const apiWaits = await watcher.call('stopAsking');
  clearInterval(sampling);

  for (const { kind, mac, digests } of played) {
    if (!files[kind].every((file) => digests.includes(sha256(file)))) throw new Error(`${mac} got a damaged file.`);
  }
  const stored = await server.api('GET /files/:id', { params: { id: upload.id } });
  if (stored.sha256 !== digest) throw new Error('The upload was damaged.');
  if ((await server.api('GET /status')).workers.some(({ restarts }) => restarts > 0))
    throw new Error('A worker ended.');
  const waits = await dhcpWaits();
  if (waits.length !== 4 * MACHINES) throw new Error(`The capture has ${waits.length} DHCP replies.`);

  const spread = (all: number[]) => `median ${rounded(percentile(all, 0.5))}, worst ${rounded(percentile(all, 1))}`;
  console.log(`\n${MACHINES} boots at once during an upload of ${UPLOAD_BYTES / 1e9} GB, ${database}`);
  printFigure('all booted, with every byte right, after', (servedAt - startedAt) / 1000, 's');
  printFigure('all in the history after', (storedAt - startedAt) / 1000, 's');
  printFigure('upload stored, with every byte right, after', (upload.endedAt - startedAt) / 1000, 's');
  printFigure('DHCP replies, p99', percentile(waits, 0.99), 'ms', { limit: 50, note: spread(waits) });
  printFigure('API, p95', percentile(apiWaits, 0.95), 'ms', { limit: 200, note: spread(apiWaits) });
  const note = `from ${rounded(idle.rss)} (PSS ${rounded(idle.pss)}) to ${describeMemory(peak)}`;
  printFigure('more memory at the peak, as the sum of RSS', peak.rss - idle.rss, 'MB', { limit: 500, note });
}

export async function measureStorm({ only }: Plan) {
  for (const database of ['embedded', 'PostgreSQL'].filter((name) => only.test(name))) {
    await measure(database);
    await cleanUp();
  }
}
