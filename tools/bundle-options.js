import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import typescript from 'typescript';
import { packages, REQUIRE } from './bundle-packages.js';
import { root } from './shell.js';

/** Nest finds what to inject through decorator metadata, which esbuild cannot write. TypeScript does those files. */
const decoratorMetadata = {
  name: 'decorator-metadata',
  setup(build) {
    build.onLoad({ filter: /apps[\\/]server[\\/].*\.ts$/ }, async ({ path }) => {
      const source = await readFile(path, 'utf8');
      if (!/^@\w+\(/m.test(source)) return undefined;
      const compilerOptions = {
        target: 'ES2023',
        module: 'preserve',
        verbatimModuleSyntax: true,
        experimentalDecorators: true,
        emitDecoratorMetadata: true,
        importHelpers: false,
      };
      return { contents: typescript.transpileModule(source, { fileName: path, compilerOptions }).outputText };
    });
  },
};

/** The program is split by command, so that each loads only what it runs. */
export const bundleOptions = {
  absWorkingDir: root,
  entryPoints: {
    bootline: 'apps/cli/src/main.ts',
    worker: 'libs/workers/src/main.ts',
    'import-thread': 'apps/server/src/imports/read-thread.ts',
    'database-thread': 'libs/database/src/pglite-thread.ts',
  },
  outdir: join(root, 'dist/node'),
  tsconfig: 'tsconfig.json',
  bundle: true,
  splitting: true,
  // V8 keeps each script's text. Names stay, for stack traces.
  minifyWhitespace: true,
  lineLimit: 200,
  // Also flattens `{ ...{ a, b }, c }`, which V8 builds a hundred times more slowly than `{ a, b, c }`.
  minifySyntax: true,
  banner: { js: REQUIRE },
  platform: 'node',
  format: 'esm',
  target: 'node20',
  logLevel: 'warning',
  plugins: [decoratorMetadata, packages],
};
