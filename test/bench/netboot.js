// How fast the built server answers Macs. As root, after `npm run build`: node test/bench/netboot.js
import { runBundled } from './bundled.js';

await runBundled('netboot-measurements.ts');
