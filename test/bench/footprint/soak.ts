// A fixed fleet boots again and again, and no process may grow once it is warm.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type LabServer, startLab } from '../../support/lab-server.ts';
import { serveStorms } from '../../support/lab-storm.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { megabytes, percentile, printFigure } from './figures.ts';

const MACHINES = 1000;
const BOOTS_PER_SECOND = 20;
const PERIOD_MINUTES = 5;
/** The workers' tables are full after the first period, and V8 has sized its heap to them after the second. */
const WARM_PERIODS = 2;
const SAMPLE_MS = 2000;
const PATIENCE_MS = 120_000;

interface Sample {
  rss: number;
  heap: number;
  descriptors: number;
}

/** How far the last period may be above the first warm one. */
const ALLOWED: Record<keyof Sample, (warm: number) => number> = {
  rss: (warm) => 5 + warm * 0.05,
  heap: (warm) => 2 + warm * 0.05,
  descriptors: () => 10,
};

/** Only a process can read its own heap, so each is made to write it down. */
const heapReporter = (folder: string) => `
  const { renameSync, writeFileSync } = require('node:fs');
  const file = ${JSON.stringify(folder)} + '/' + process.pid;
  function report() {
    writeFileSync(file + '.new', String(require('node:v8').getHeapStatistics().used_heap_size));
    renameSync(file + '.new', file);
  }
  if (require('node:worker_threads').isMainThread) report(), setInterval(report, ${SAMPLE_MS}).unref();`;

/** Garbage comes and goes, so the heap's lowest point is what is really kept. */
function summarise(samples: Sample[]): Sample {
  const at = (field: keyof Sample, share: number) =>
    percentile(
      samples.map((sample) => sample[field]),
      share,
    );
  return { rss: at('rss', 0.5), heap: at('heap', Number.MIN_VALUE), descriptors: at('descriptors', 0.5) };
}

function cpuSecondsOf(pid: number) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1]!.split(' ');
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

const printRow = (cells: string[]) => console.log(`  ${cells.map((cell, at) => cell.padEnd(at ? 24 : 10)).join('')}`);

/** The machines whose whole boots in the history are not as many as they made. */
async function miscounted({ api }: LabServer, booted: Record<string, number>) {
  const lacking = { ...booted };
  for (let cursor: string | null | undefined; cursor !== null;) {
    const page = await api('GET /boots', { query: { limit: 1000, cursor } });
    for (const { mac, state } of page.items)
      if (state === 'served' || state === 'booted') lacking[mac] = (lacking[mac] ?? 0) - 1;
    cursor = page.next;
  }
  return Object.keys(lacking).filter((mac) => lacking[mac] !== 0);
}

function growthIn(name: string, periods: Sample[]) {
  const [warm, last] = [periods[WARM_PERIODS]!, periods.at(-1)!];
  return (Object.keys(ALLOWED) as (keyof Sample)[])
    .filter((field) => last[field] - warm[field] > ALLOWED[field](warm[field]))
    .map((field) => `The ${field} of ${name} grew from ${warm[field].toFixed(1)} to ${last[field].toFixed(1)}.`);
}

export async function measureSoak({ minutes }: { minutes: number }) {
  const heaps = scratchFolder();
  const reporter = join(heaps, 'reporter.cjs');
  writeFileSync(reporter, heapReporter(heaps));
  const { server, cycle } = await serveStorms(await startLab(), {
    wrapper: ['env', `NODE_OPTIONS=--require=${reporter}`],
  });
  const { workers } = await server.api('GET /status');
  const processes = [{ name: 'control', pid: server.pid }, ...workers].map(({ name, pid }) => ({
    ...{ name, pid: pid!, cpuBefore: cpuSecondsOf(pid!) },
    periods: [] as Sample[],
  }));
  const sample = (pid: number): Sample => ({
    rss: megabytes(pid, 'Rss'),
    heap: Number(readFileSync(join(heaps, `${pid}`), 'utf8')) / 1e6,
    descriptors: readdirSync(`/proc/${pid}/fd`).length,
  });

  console.log(`\n${BOOTS_PER_SECOND} boots a second from ${MACHINES} machines for ${minutes} min, embedded`);
  console.log('  median RSS in MB / lowest heap in MB / median descriptors');
  printRow(['minutes', ...processes.map(({ name }) => name)]);
  const startedAt = performance.now();
  async function watch() {
    for (let from = 0; from < minutes; from += PERIOD_MINUTES) {
      const to = Math.min(minutes, from + PERIOD_MINUTES);
      const samples: Sample[][] = [];
      do samples.push(processes.map(({ pid }) => sample(pid)));
      while (await sleep(SAMPLE_MS, performance.now() + SAMPLE_MS < startedAt + to * 60_000));
      const cells = processes.map(({ periods }, index) => {
        const period = summarise(samples.map((all) => all[index]!));
        periods.push(period);
        return `${period.rss.toFixed(0)} / ${period.heap.toFixed(1)} / ${period.descriptors}`;
      });
      printRow([`${from}-${to}`, ...cells]);
    }
  }
  const boots = Math.round(minutes * 60 * BOOTS_PER_SECOND);
  const [played] = await Promise.all([cycle({ machines: MACHINES, boots, perSecond: BOOTS_PER_SECOND }), watch()]);
  const serverSeconds = processes.reduce((sum, { pid, cpuBefore }) => sum + cpuSecondsOf(pid) - cpuBefore, 0);

  let wrong = await miscounted(server, played.booted);
  for (const end = Date.now() + PATIENCE_MS; wrong.length > 0 && Date.now() < end; await sleep(5000))
    wrong = await miscounted(server, played.booted);
  printFigure('whole boots', boots - played.failures.length, '', { note: `in ${played.seconds.toFixed(0)} s` });
  printFigure('processor, the server', serverSeconds / played.seconds, 'cores');
  printFigure('processor, the machines', played.cpuSeconds / played.seconds, 'cores');

  const isLongEnough = minutes >= (WARM_PERIODS + 2) * PERIOD_MINUTES;
  const faults = isLongEnough ? processes.flatMap(({ name, periods }) => growthIn(name, periods)) : [];
  if (played.failures.length > 0) faults.push(`${played.failures.length} boots failed, such as: ${played.failures[0]}`);
  if (wrong.length > 0)
    faults.push(`The history has the wrong number of boots for ${wrong.length} machines, such as ${wrong[0]}.`);
  if (faults.length > 0) throw new Error(faults.join('\n'));
  console.log(
    `  Every boot is in the history once. ${isLongEnough ? 'Nothing grew.' : 'The run is too short to judge growth.'}`,
  );
}
