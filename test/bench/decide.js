// How fast a large fleet is decided and previewed. After `npm run build`: node test/bench/decide.js
import { runInPlace } from './in-place.js';

await runInPlace('decide-measurements.ts');
