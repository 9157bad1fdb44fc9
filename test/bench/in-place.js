// Node 20 cannot run TypeScript, so measurements are bundled first, to a place from which packages are found.
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

export async function runInPlace(measurements) {
  const outfile = new URL(`../../node_modules/.cache/bootline-bench-${process.pid}.mjs`, import.meta.url);
  try {
    await build({
      entryPoints: [fileURLToPath(new URL(measurements, import.meta.url))],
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
}
