import { rmSync } from 'node:fs';
import { build } from 'esbuild';
import { bundleOptions } from './bundle-options.js';

rmSync(bundleOptions.outdir, { recursive: true, force: true });
await build(bundleOptions);
