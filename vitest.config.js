import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const { paths } = JSON.parse(readFileSync(new URL('tsconfig.base.json', import.meta.url), 'utf8')).compilerOptions;
const alias = Object.entries(paths).map(([name, [file]]) => ({
  find: new RegExp(`^${name}$`),
  replacement: fileURLToPath(new URL(file, import.meta.url)),
}));

// The limits only end a hung test; they are generous so that a busy machine fails nothing.
const project = (name, include, options = {}) => ({
  resolve: { alias },
  test: { name, include, testTimeout: 60_000, hookTimeout: 120_000, ...options },
});

// These reach the hand-written SQL and the races, where the two databases can differ. All of them would not fit CI's time.
const ON_POSTGRES = process.env.ALL_ON_POSTGRES
  ? ['*']
  : ['audit', 'boot-once', 'conditional', 'history', 'leases', 'machines', 'webhooks'];

// More than CI has cores, since a test often waits for a timer or another process. Emulated PCs wait for nothing.
const QUICK = { maxWorkers: 4, sequence: { groupOrder: 0 } };
const HEAVY = { maxWorkers: 3, sequence: { groupOrder: 1 } };

export default defineConfig({
  test: {
    projects: [
      project('unit', ['{apps,libs}/*/src/**/*.test.ts'], {
        ...QUICK,
        isolate: false,
        setupFiles: 'test/support/fresh-modules.ts',
      }),
      project('api', ['test/{api,cli}/**/*.test.ts'], QUICK),
      project(
        'api-postgres',
        ON_POSTGRES.map((name) => `test/api/${name}.test.ts`),
        { ...HEAVY, globalSetup: 'test/support/postgres-setup.ts' },
      ),
      project('system', ['test/system/**/*.test.ts'], { ...HEAVY, testTimeout: 180_000 }),
    ],
  },
});
