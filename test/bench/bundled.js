// Node 20 cannot run TypeScript, so measurements are bundled first, to a place from which packages are found.
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const urlOf = (path) => new URL(path, import.meta.url);

export async function runBundled(measurements) {
  const outfile = urlOf(`../../node_modules/.cache/bootline-bench-${process.pid}.mjs`);
  try {
    await build({
      entryPoints: [fileURLToPath(urlOf(measurements))],
      outfile: fileURLToPath(outfile),
      bundle: true,
      packages: 'external',
      platform: 'node',
      format: 'esm',
      // The support files find the repository from their own place.
      define: { 'import.meta.url': JSON.stringify(urlOf('../support/')) },
      alias: { vitest: fileURLToPath(urlOf('without-vitest.ts')) },
    });
    await import(outfile);
  } finally {
    rmSync(outfile, { force: true });
  }
}
