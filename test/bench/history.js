// How fast a long history is searched and charted. After `npm run build`: node test/bench/history.js [embedded|postgres]
import { runInPlace } from './in-place.js';

await runInPlace('history-measurements.ts');
