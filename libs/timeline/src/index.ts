export type { Cause } from './causes/cause.ts';
export * from './events.ts';
export * from './fold.ts';
export * from './grounds.ts';
export * from './nodes.ts';
export * from './selection.ts';
export * from './sentences.ts';
export * from './syslog.ts';
