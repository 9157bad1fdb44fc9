// How fast a long history is searched and charted. After `npm run build`: node test/bench/history.js [embedded|postgres]
// Node 20 cannot run TypeScript, so this bundles the measurements first, to a place from which packages are found.
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const outfile = new URL(`../../node_modules/.cache/bootline-bench-${process.pid}.mjs`, import.meta.url);

try {
  await build({
    entryPoints: [fileURLToPath(new URL('history-measurements.ts', import.meta.url))],
    outfile: fileURLToPath(outfile),
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    define: { 'import.meta.url': JSON.stringify(import.meta.url) },
  });
  await import(outfile);
} finally {
  rmSync(outfile, { force: true });
}
