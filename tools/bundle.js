import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';
import { bundleOptions } from './bundle-options.js';
import { licencesOf } from './bundle-packages.js';

// Old chunks go last, so that a failed build leaves the last one working.
const { metafile } = await build({ ...bundleOptions, metafile: true });
const written = new Set(Object.keys(metafile.outputs).map((path) => basename(path)));
for (const file of readdirSync(bundleOptions.outdir)) {
  if (!written.has(file)) rmSync(join(bundleOptions.outdir, file));
}
writeFileSync(join(bundleOptions.outdir, 'LICENCES.txt'), licencesOf(metafile));
