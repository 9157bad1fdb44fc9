// How soon a packet shows in the browser. As root, after `npm run build`: node test/bench/live.js [MACHINES [embedded|postgres]]
import { runBundled } from './bundled.js';

await runBundled('live-measurements.ts');
