// Makes test/fixtures/format-N from the built program: node tools/bundle.js && node tools/data-fixture.js
// Run it once for a format, before its release. Later releases must go on opening the files as they are.
import { startVitest } from 'vitest/node';
import config from '../vitest.config.js';
import { root } from './shell.js';

// The maker uses the tests' servers and clients, which need vitest.
const options = { root, config: false, watch: false, include: ['test/fixtures/make.ts'], testTimeout: 300_000 };
const vitest = await startVitest('test', [], options, { resolve: config.test.projects[0].resolve });
await vitest.close();
