// How fast the built server answers Macs. As root, after `npm run build`: node test/bench/netboot.js
// Node 20 cannot run TypeScript, so this bundles the measurements first.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build } from 'esbuild';

const folder = mkdtempSync(join(tmpdir(), 'bootline-bench-'));
const outfile = join(folder, 'bench.mjs');
const quotedUrl = (path) => JSON.stringify(new URL(path, import.meta.url));

try {
  await build({
    entryPoints: [fileURLToPath(new URL('netboot-measurements.ts', import.meta.url))],
    outfile,
    bundle: true,
    platform: 'node',
    format: 'esm',
    // The support files find the repository from their own place, and so does `require`.
    define: { 'import.meta.url': quotedUrl('../support/') },
    banner: { js: `const require = (await import('node:module')).createRequire(${quotedUrl('.')});` },
    alias: { esbuild: fileURLToPath(import.meta.resolve('esbuild')) },
    external: [fileURLToPath(import.meta.resolve('esbuild'))],
  });
  await import(pathToFileURL(outfile));
} finally {
  rmSync(folder, { recursive: true });
}
