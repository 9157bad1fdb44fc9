// Node 20 cannot run TypeScript, so measurements that use the tests' lab are bundled first.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build } from 'esbuild';

/** These find files of their own beside their code. */
const UNBUNDLED = Object.fromEntries(
  ['esbuild', 'playwright-core'].map((name) => [name, fileURLToPath(import.meta.resolve(name))]),
);

export async function runBundled(measurements) {
  const folder = mkdtempSync(join(tmpdir(), 'bootline-bench-'));
  const outfile = join(folder, 'bench.mjs');
  const quotedUrl = (path) => JSON.stringify(new URL(path, import.meta.url));

  try {
    await build({
      entryPoints: [fileURLToPath(new URL(measurements, import.meta.url))],
      outfile,
      bundle: true,
      platform: 'node',
      format: 'esm',
      // The support files find the repository from their own place, and so does `require`.
      define: { 'import.meta.url': quotedUrl('../support/') },
      banner: { js: `const require = (await import('node:module')).createRequire(${quotedUrl('.')});` },
      alias: { ...UNBUNDLED, vitest: fileURLToPath(new URL('without-vitest.ts', import.meta.url)) },
      external: Object.values(UNBUNDLED),
    });
    await import(pathToFileURL(outfile));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
