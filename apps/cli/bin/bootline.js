#!/usr/bin/env node
import { existsSync } from 'node:fs';

const program = new URL('../../../dist/node/bootline.js', import.meta.url);
if (existsSync(program)) {
  await import(program.href);
} else {
  console.error('Bootline has not been built yet. Run `npm run build` first.');
  process.exit(1);
}
