import { availableParallelism, cpus, release } from 'node:os';
import { parseArgs } from 'node:util';
import { measureScale } from './footprint/scale.ts';
import { measureSoak } from './footprint/soak.ts';
import { measureStart } from './footprint/start.ts';
import { measureStorm } from './footprint/storm.ts';
import { measureBsdp } from './peers/bsdp.ts';
import type { Plan } from './peers/contest.ts';
import { compareDhcp } from './peers/dhcp.ts';
import { compareFirmwareBoots } from './peers/firmware.ts';
import { compareHttp } from './peers/http.ts';
import { compareTftp } from './peers/tftp.ts';
import { cleanUp } from './without-vitest.ts';

const SUITES: Record<string, (plan: Plan & { minutes: number }) => Promise<void>> = {
  tftp: compareTftp,
  http: compareHttp,
  dhcp: compareDhcp,
  bsdp: measureBsdp,
  firmware: compareFirmwareBoots,
  start: measureStart,
  scale: measureScale,
  storm: measureStorm,
  soak: measureSoak,
};
const BY_DEFAULT = Object.keys(SUITES).filter((name) => name !== 'soak');

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rounds: { type: 'string', default: '5' },
    only: { type: 'string', default: '' },
    minutes: { type: 'string', default: '30' },
  },
});
const plan = { rounds: Number(values.rounds), minutes: Number(values.minutes), only: new RegExp(values.only, 'i') };
if (!(plan.rounds >= 1 && plan.minutes >= 1) || positionals.some((name) => !Object.hasOwn(SUITES, name))) {
  console.error(
    `Usage: npm run bench -- [${Object.keys(SUITES).join('|')}]... [--rounds N] [--only ROW_PATTERN] [--minutes N]`,
  );
  process.exit(2);
}
if (process.getuid?.() !== 0) {
  console.error('The benchmarks make network namespaces, so run them as root.');
  process.exit(1);
}

// Ctrl-C ends the programs in the lab, and the measurement that then fails takes the lab down.
process.on('SIGINT', () => undefined);
console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}, Linux ${release()}, Node ${process.version}`);
for (const name of positionals.length > 0 ? positionals : BY_DEFAULT) {
  try {
    await SUITES[name]!(plan);
  } finally {
    await cleanUp();
  }
}
