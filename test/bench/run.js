// `npm run bench`: Bootline beside the servers that it replaces. Needs root and the lab.
import { runBundled } from './bundled.js';

await runBundled('suites.ts');
