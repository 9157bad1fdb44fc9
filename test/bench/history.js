// How fast a long history is searched and charted. After `npm run build`: node test/bench/history.js [embedded|postgres]
import { runBundled } from './bundled.js';

await runBundled('history-measurements.ts');
