// The other npm scripts. Each does its own set-up, because `ignore-scripts` also switches off `pre` scripts.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { build, install, isBuilt } from './prepare.js';
import { root, run, runTool } from './shell.js';

const [task, ...args] = process.argv.slice(2);

function generate() {
  install();
  // Nx rewrites the client even from its cache, which a test or a check that is running meanwhile would trip over.
  if (isBuilt() && existsSync(join(root, '.nx/workspace-data/project-graph.json'))) return;
  runTool('nx', ['run', 'database:generate', '--output-style=static']);
}

function test(...projects) {
  build();
  runTool('vitest', ['run', ...projects.map((name) => `--project=${name}`), ...args]);
}

const TASKS = {
  build,
  test: () => test('unit', 'api'),
  'test:system': () => test('system', 'api-postgres'),
  bench() {
    build();
    run(process.execPath, ['test/bench/run.js', ...args]);
  },
  fuzz() {
    install();
    run(process.execPath, ['test/fuzz/run.js', ...args]);
  },
  lint() {
    // Running Nx first also caches the project graph, without which the boundary rule silently checks nothing.
    generate();
    runTool('eslint', ['--max-warnings=0', '.']);
    runTool('prettier', ['--check', '--log-level=warn', '.']);
  },
  typecheck() {
    generate();
    for (const project of ['tsconfig.json', 'apps/console']) runTool('typescript', ['-p', project], { command: 'tsc' });
  },
  format() {
    install();
    runTool('prettier', ['--write', '--log-level=warn', '.']);
  },
  migration() {
    install();
    run(process.execPath, ['tools/migration.js', ...args]);
  },
  'pack:libraries'() {
    install();
    run(process.execPath, ['tools/pack-libraries.js', ...args]);
  },
  async dev() {
    generate();
    await (await import('./dev.js')).develop(args);
  },
};

await TASKS[task]();
