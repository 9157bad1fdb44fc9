import js from '@eslint/js';
import nx from '@nx/eslint-plugin';
import reactHooks from 'eslint-plugin-react-hooks';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const CONTROL_PLANE = ['@nestjs/*', '@prisma/*', 'pg', 'express', 'socket.io'];
const INPUT_OUTPUT = ['node:fs', 'node:fs/*', 'node:dgram', 'node:http', 'node:child_process'];

/** Each layer, the layers that it may import, and the packages that it may not. */
const LAYERS = {
  protocol: [['protocol'], CONTROL_PLANE],
  logic: [['logic'], CONTROL_PLANE],
  os: [['protocol'], CONTROL_PLANE],
  media: [['protocol'], CONTROL_PLANE],
  contract: [['protocol'], CONTROL_PLANE],
  importers: [['protocol', 'logic', 'contract'], CONTROL_PLANE],
  probe: [['protocol', 'os'], CONTROL_PLANE],
  workers: [['protocol', 'logic', 'os'], CONTROL_PLANE],
  database: [['os'], ['@nestjs/*']],
  console: [['contract'], CONTROL_PLANE],
  server: [['protocol', 'logic', 'os', 'media', 'importers', 'contract', 'probe', 'workers', 'database'], []],
  cli: [['protocol', 'logic', 'os', 'media', 'importers', 'contract', 'probe', 'workers'], CONTROL_PLANE],
};

const boundaries = (allow = []) => ({
  '@nx/enforce-module-boundaries': [
    'error',
    {
      allow,
      // The command line loads each command on demand, so that a small one starts quickly.
      checkDynamicDependenciesExceptions: ['@bootline/*'],
      depConstraints: Object.entries(LAYERS).map(([layer, [uses, banned]]) => ({
        sourceTag: `layer:${layer}`,
        onlyDependOnLibsWithTags: uses.map((name) => `layer:${name}`),
        bannedExternalImports: banned,
      })),
    },
  ],
});

export default defineConfig(
  globalIgnores(['dist', '.nx', '.fuzz', '**/.next', 'apps/console/out', '**/generated', '**/next-env.d.ts']),
  js.configs.recommended,
  typescript.configs.strict,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
      '@typescript-eslint/no-extraneous-class': ['error', { allowWithDecorator: true }],
    },
  },
  { files: ['{apps,libs}/**/*.{ts,tsx}'], plugins: { '@nx': nx }, rules: boundaries() },
  // These commands run on the server's host, and are the one place where one app uses another.
  {
    files: ['apps/cli/src/{serve,bsdpy,pybootd,doctor,recover,backup}/**', 'apps/cli/src/server-failure.ts'],
    rules: boundaries(['@bootline/server']),
  },
  {
    files: ['{apps,libs}/*/src/**/*.{ts,tsx}'],
    ignores: ['**/*.test.ts'],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
    },
  },
  {
    files: ['libs/{policy,timeline}/src/**'],
    rules: { 'no-restricted-imports': ['error', { patterns: INPUT_OUTPUT }] },
  },
  { files: ['**/*.test.ts', 'test/**'], rules: { '@typescript-eslint/no-non-null-assertion': 'off' } },
  {
    files: ['apps/console/**/*.{ts,tsx}'],
    extends: [reactHooks.configs.flat.recommended],
    languageOptions: { globals: globals.browser },
  },
);
