// `npm start -- ARGS`: install and build if need be, then become `bootline serve ARGS`.
import { build } from './prepare.js';

build();
// npm runs scripts from the package's folder, but relative paths were typed somewhere else.
if (process.env.INIT_CWD) process.chdir(process.env.INIT_CWD);
process.argv.splice(2, 0, 'serve');
await import('../apps/cli/bin/bootline.js');
