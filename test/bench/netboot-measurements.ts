import { availableParallelism, cpus, loadavg } from 'node:os';
import { join } from 'node:path';
import { writeBundle } from '@bootline/media/testing';
import { BOOTLINE } from '../support/command.ts';
import { flood, goClient } from '../support/lab-macs.ts';
import { Lab, SERVER } from '../support/lab.ts';

const IMAGES = 50;
const MACS = 500;
const SERIAL_LISTS = 10_000;
const FLOOD_MS = 5000;
const OFFERED_LISTS_PER_SECOND = [5000, 10_000, 25_000, 50_000];

const percentile = (sorted: number[], share: number) => sorted[Math.ceil(sorted.length * share) - 1];
const load = () => loadavg()[0]!.toFixed(2);

async function serve(lab: Lab) {
  const library = join(lab.folder, 'library');
  for (let Index = 1; Index <= IMAGES; Index++) {
    await writeBundle(join(library, `Image ${Index}.nbi`), { plist: { Index } });
  }
  const flags = ['--data', join(lab.folder, 'data'), '--library', library, '--interface', 'br0'];
  await lab.srv.start([...BOOTLINE, 'serve', ...flags], /is ready/);
}

async function measureSerialLists(lab: Lab) {
  const rates = [];
  for (let run = 0; run < 3; run++) {
    const { images, listsPerSecond, error } = await goClient(lab.cli, { server: SERVER, bench: SERIAL_LISTS });
    if (images.length !== IMAGES || error) throw new Error(error ?? `Only ${images.length} images were listed.`);
    rates.push(listsPerSecond);
  }
  console.log(`LISTs per second, one at a time, ${IMAGES} images: ${rates.join(', ')} (load ${load()})`);
}

async function measureFlood(lab: Lab, rate: number) {
  const roundMs = (MACS / rate) * 1000;
  const result = await flood(lab, { macs: MACS, rounds: FLOOD_MS / roundMs, roundMs });
  const times = Object.values(result.selectMs).sort((a, b) => a - b);
  return {
    'LISTs sent/s': Math.round(result.listsSent / result.seconds),
    'answered/s': Math.round(result.listsAnswered / result.seconds),
    'SELECTs lost': MACS - times.length,
    'SELECT p50 ms': Number(percentile(times, 0.5)?.toFixed(1)),
    'p99 ms': Number(percentile(times, 0.99)?.toFixed(1)),
    load: Number(load()),
  };
}

const lab = new Lab();
// Ctrl-C ends the programs in the lab, and the measurement that then fails takes the lab down.
process.on('SIGINT', () => undefined);
try {
  console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}, load ${load()}`);
  await lab.up();
  await serve(lab);
  await measureSerialLists(lab);
  const floods = [];
  for (const rate of OFFERED_LISTS_PER_SECOND) floods.push(await measureFlood(lab, rate));
  console.log(`${MACS} Macs listing for ${FLOOD_MS / 1000} s, each sending one SELECT:`);
  console.table(floods);
} finally {
  await lab.down();
}
