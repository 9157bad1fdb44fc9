// Runs before anything is installed, so it may use only Node's own modules.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { readIfPresent, root, run, runTool } from './shell.js';

const SOURCES = [
  'apps',
  'libs',
  'prisma',
  'tools',
  'nx.json',
  'package.json',
  'package-lock.json',
  'tsconfig.base.json',
  'tsconfig.json',
];
const NOT_SOURCE = /^(\..*|node_modules|generated|out|next-env\.d\.ts|.*\.(test\.ts|md|tsbuildinfo))$/;
const OUTPUTS = ['dist/node/bootline.js', 'dist/console/index.html', 'libs/database/src/generated/client.ts'];
export const BUILD_STAMP = join(root, 'dist/.built');
/** Progress goes to standard error, so that standard output is the program's own. */
const TO_STDERR = { stdio: ['ignore', 2, 2] };

function requireNode() {
  const [major, minor] = process.versions.node.split('.').map(Number);
  if (major > 20 || (major === 20 && minor >= 19)) return;
  console.error(`Bootline needs Node 20.19 or later, and this is ${process.version}. Get one from https://nodejs.org.`);
  process.exit(1);
}

export function install() {
  requireNode();
  if (isInstalled()) return;
  console.error('Installing packages...');
  // The build needs the development packages even where NODE_ENV says production.
  // As `prepare`, this inherits the settings of an npm that runs scripts, and must not be run again.
  const args = ['ci', '--include=dev', '--include=optional', '--ignore-scripts', '--global=false', '--loglevel=error'];
  const npm = process.env.npm_execpath;
  if (npm?.endsWith('npm-cli.js')) run(process.execPath, [npm, ...args], TO_STDERR);
  else run('npm', args, { ...TO_STDERR, shell: process.platform === 'win32' });
}

/** npm lists what it has installed once it has finished. Optional packages are mostly for other systems. */
function isInstalled() {
  const packagesIn = (file) => JSON.parse(readIfPresent(join(root, file)) ?? '{}').packages ?? {};
  const installed = packagesIn('node_modules/.package-lock.json');
  return Object.entries(packagesIn('package-lock.json')).every(
    ([path, { version, optional, devOptional }]) =>
      path === '' || (path in installed ? installed[path].version === version : optional || devOptional),
  );
}

/** Nx would also skip what has not changed, but takes seconds to find that out. */
export function build() {
  install();
  const digest = sourceDigest();
  if (isBuilt(digest)) return;
  console.error('Building...');
  runTool('nx', ['run-many', '--targets=generate,build', '--output-style=static'], TO_STDERR);
  writeFileSync(BUILD_STAMP, digest);
}

export function isBuilt(digest = sourceDigest()) {
  return readIfPresent(BUILD_STAMP) === digest && OUTPUTS.every((output) => existsSync(join(root, output)));
}

function sourceDigest() {
  return digestOf(SOURCES.flatMap((path) => filesUnder(join(root, path))));
}

function filesUnder(path) {
  if (path.endsWith('.json')) return [path];
  return readdirSync(path, { withFileTypes: true })
    .filter(({ name }) => !NOT_SOURCE.test(name))
    .flatMap((entry) => (entry.isDirectory() ? filesUnder(join(path, entry.name)) : [join(path, entry.name)]));
}

function digestOf(files) {
  const hash = createHash('sha256').update(`${process.platform} ${process.arch}`);
  for (const file of files.sort()) hash.update(`\0${relative(root, file)}\0`).update(readFileSync(file));
  return hash.digest('hex');
}
