export type { Cause } from './causes.ts';
export * from './events.ts';
export * from './fold.ts';
export * from './selection.ts';
export * from './sentences.ts';
export * from './syslog.ts';
