// How an import's time grows with its rows. On Linux, after `npm run build`: node test/bench/import.js [ROWS...]
import { runInPlace } from './in-place.js';

await runInPlace('import-measurements.ts');
