import { runTool, toolEnvironment } from './shell.js';

// `generate` never runs the schema engine, but downloads it unless this variable names an existing file.
runTool('prisma', ['generate', '--no-hints', '--schema=prisma'], {
  env: { ...toolEnvironment, PRISMA_SCHEMA_ENGINE_BINARY: process.execPath },
});
