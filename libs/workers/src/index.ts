export { type Claim, MAX_CLAIMS } from './claims.ts';
export type { Link, NetBootConfig, WorkerConfig, WorkerName } from './config.ts';
export { GRANT_LIFE_MS } from './files/holder-check.ts';
export { DataPlane } from './host/data-plane.ts';
export { availableLinks, LOOPBACK } from './host/links.ts';
export { WorkerStartError, type WorkerStatus } from './host/worker-process.ts';
export { modeOf } from './network-mode.ts';
export { MAX_SELECTIONS } from './selections.ts';
export type { SpoolBatch } from './spool/spool-reader.ts';
