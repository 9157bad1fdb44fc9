// How an import's time grows with its rows. On Linux, after `npm run build`: node test/bench/import.js [ROWS...]
import { runBundled } from './bundled.js';

await runBundled('import-measurements.ts');
