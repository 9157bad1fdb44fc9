// No other BSDP server is near enough to race, so these targets are absolute.
import { join } from 'node:path';
import { writeBundle } from '@bootline/media/testing';
import { SELECT_PORT } from '../../support/agents/flood.ts';
import { newDataFolder } from '../../support/data-folder.ts';
import { flood, goClient } from '../../support/lab-macs.ts';
import { serveIn, startLab } from '../../support/lab-server.ts';
import { type Lab, SERVER } from '../../support/lab.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { withDatabase } from '../../support/with-database.ts';
import { ruleAt, RULES, storeRules } from '../decide-fleet.ts';
import { timeDhcp } from '../footprint/dhcp-times.ts';
import { percentile } from '../footprint/figures.ts';
import { median, type Plan, rounded } from './contest.ts';
import { untilIdle } from './programs.ts';

const IMAGES = 50;
const MACS = 500;
const SERIAL_LISTS = 5000;
const FLOOD_MS = 2000;
const OFFERED = [5000, 16_000, 20_000, 30_000];
const TARGET = { listsPerSecond: 15_000, selectMs: 10 };

/** Every image is restricted, and the last of the rules is the one that lets these Macs have them. */
async function seed(lab: Lab) {
  const options = { library: scratchFolder(), dataDir: await newDataFolder() };
  for (let Index = 1; Index <= IMAGES; Index++) {
    await writeBundle(join(options.library, `Image ${Index}.nbi`), { plist: { Index } });
  }
  const { api, stop } = await serveIn(lab, options);
  const imageIds = (await api('GET /images', { query: { limit: IMAGES } })).items.map(({ id }) => id);
  await stop();
  const rules = Array.from({ length: RULES }, (_, index) => ruleAt(index, imageIds));
  // A Mac tells neither its UUID nor its serial, so a denial that waits for one would withhold images.
  for (const { effect, match } of rules) if (effect === 'deny') Object.assign(match, { firmware: ['uefi-x64'] });
  Object.assign(rules.at(-1)!, { effect: 'allow', match: { models: ['iMac14,*'] }, imageIds });
  await withDatabase({ dataDir: options.dataDir }, async (prisma) => {
    await prisma.image.updateMany({ data: { access: 'restricted' } });
    await storeRules(prisma, rules);
  });
  return options;
}

async function serialLists(lab: Lab) {
  const { images, listsPerSecond, error } = await goClient(lab.cli, { server: SERVER, bench: SERIAL_LISTS });
  if (error || images.length !== IMAGES) throw new Error(error ?? `Only ${images.length} images were listed.`);
  return listsPerSecond!;
}

async function floodAt(lab: Lab, rate: number) {
  const roundMs = (MACS / rate) * 1000;
  // The generator's own times include its waits for a core. This shows how much of them is the server's.
  const capture = rate === OFFERED[0] ? await timeDhcp(lab.srv, 'br0', SELECT_PORT) : undefined;
  const result = await flood(lab, { macs: MACS, rounds: Math.round(FLOOD_MS / roundMs), roundMs });
  const wireP99Ms = capture ? percentile(await capture(), 0.99) : NaN;
  const times = Object.values(result.selectMs).sort((a, b) => a - b);
  if (times.length < MACS) throw new Error(`${MACS - times.length} SELECTs were lost among ${rate} LISTs a second.`);
  const [sent, answered] = [result.listsSent / result.seconds, result.listsAnswered / result.seconds];
  return { sent, answered, selectMs: median(times), selectP99Ms: percentile(times, 0.99), wireP99Ms };
}

export async function measureBsdp({ rounds }: Plan) {
  const lab = await startLab();
  const { pid } = await serveIn(lab, await seed(lab));
  const serial = [];
  const floods = OFFERED.map((rate) => ({ rate, results: [] as Awaited<ReturnType<typeof floodAt>>[] }));
  for (let round = 0; round < rounds; round++) {
    serial.push(await serialLists(lab));
    for (const { rate, results } of floods) {
      await untilIdle(pid);
      results.push(await floodAt(lab, rate));
    }
  }

  const rows = floods.map(({ results }) => {
    const of = (figure: keyof (typeof results)[number]) => rounded(median(results.map((result) => result[figure])));
    const each = results.map(({ selectP99Ms }) => rounded(selectP99Ms)).join(', ');
    return { sent: of('sent'), answered: of('answered'), selectMs: of('selectMs'), p99Ms: of('selectP99Ms'), each };
  });
  const verdict = (met: boolean) => (met ? 'met' : 'MISSED');
  const onWire = floods[0]!.results.map(({ wireP99Ms }) => wireP99Ms);
  const [most, p99Ms] = [Math.max(...rows.map(({ answered }) => answered)), rows[0]!.p99Ms];
  console.log(`\nBSDP, ${IMAGES} images and ${RULES} rules: LISTs a second from ${MACS} Macs, each with one SELECT`);
  console.table(rows);
  console.log(`  LISTs one at a time: ${rounded(median(serial))}  (${serial.map(rounded).join(', ')})`);
  console.log(
    `  LISTs in a flood: ${most}; target ${TARGET.listsPerSecond}: ${verdict(most >= TARGET.listsPerSecond)}`,
  );
  console.log(
    `  SELECT p99 at ${OFFERED[0]}: ${p99Ms} ms; target ${TARGET.selectMs}: ${verdict(p99Ms < TARGET.selectMs)}`,
  );
  console.log(
    `  The same on the server's interface: ${rounded(median(onWire))} ms  (${onWire.map(rounded).join(', ')})`,
  );
}
