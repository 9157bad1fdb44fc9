// `npm run fuzz`: coverage-guided fuzzing of our parsers. Needs the samples in `../shared`, and genisoimage.
import { runBundled } from '../bench/bundled.js';

await runBundled('../fuzz/fuzz.ts');
