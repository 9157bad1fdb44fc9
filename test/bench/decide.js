// How fast a large fleet is decided and previewed. After `npm run build`: node test/bench/decide.js
import { runBundled } from './bundled.js';

await runBundled('decide-measurements.ts');
