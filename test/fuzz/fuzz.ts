import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { build } from 'esbuild';
import { SEEDS } from './seeds.ts';

const WORK = '.fuzz';
/** Installed on first use, since nothing else needs its hundred packages. */
const JAZZER = { name: '@jazzer.js/core@4.0.0', program: `${WORK}/node_modules/@jazzer.js/core/dist/cli.js` };
/** Jazzer.js needs glibc 2.38. On an older system, this names a script that starts Node with a newer one. */
const NODE = process.env.FUZZ_NODE ?? process.execPath;
const HEAP_MB = 512;
const RSS_MB = 1024;
const SLOWEST_INPUT_MS = 10_000;
const ASYNCHRONOUS = ['iso', 'importers'];

function seed(target: string, corpus: string): void {
  const scratch = mkdtempSync(join(tmpdir(), 'bootline-seeds-'));
  mkdirSync(corpus, { recursive: true });
  for (const [n, bytes] of SEEDS[target]!(scratch).entries()) writeFileSync(join(corpus, `seed-${n}`), bytes);
  rmSync(scratch, { recursive: true });
}

async function fuzz(target: string, seconds: string): Promise<boolean> {
  const [corpus, outfile] = [`${WORK}/${target}/corpus`, `${WORK}/${target}/target.cjs`];
  seed(target, corpus);
  // Other people's packages stay outside the bundle, so that only our own code guides the fuzzer.
  const entryPoints = [`test/fuzz/targets/${target}.ts`];
  await build({ entryPoints, outfile, bundle: true, packages: 'external', platform: 'node', target: 'node16' });
  const jazzer = [outfile, corpus, `--timeout=${SLOWEST_INPUT_MS}`, '--disableBugDetectors=.*'];
  if (!ASYNCHRONOUS.includes(target)) jazzer.push('--sync');
  const libFuzzer = [`-max_total_time=${seconds}`, `-rss_limit_mb=${RSS_MB}`, '-max_len=16384', '-print_final_stats=1'];
  libFuzzer.push(`-artifact_prefix=${WORK}/${target}/`);
  const args = [`--max-old-space-size=${HEAP_MB}`, JAZZER.program, ...jazzer, '--', ...libFuzzer];
  return spawnSync(NODE, args, { stdio: 'inherit' }).status === 0;
}

const { values, positionals } = parseArgs({
  options: { seconds: { type: 'string', default: '600' } },
  allowPositionals: true,
});
const unknown = positionals.find((name) => !Object.hasOwn(SEEDS, name));
if (unknown) throw new Error(`There is no target "${unknown}". Choose from: ${Object.keys(SEEDS).join(', ')}.`);
if (!existsSync(JAZZER.program)) {
  spawnSync('npm', ['install', '--ignore-scripts', `--prefix=${WORK}`, JAZZER.name], { stdio: 'inherit' });
}

for (const target of positionals.length > 0 ? positionals : Object.keys(SEEDS)) {
  if (await fuzz(target, values.seconds)) continue;
  console.error(`Fuzzing ${target} failed. Any input that did it is in ${WORK}/${target}.`);
  process.exitCode = 1;
}
