import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { root, runTool } from './shell.js';

const target = join(root, 'dist/console');
runTool('next', ['build'], { cwd: join(root, 'apps/console') });
rmSync(target, { recursive: true, force: true });
cpSync(join(root, 'apps/console/out'), target, { recursive: true });
