export { probeMac } from './probe-mac.ts';
export type { MacProbeOptions, ProbeResult, ProbeStep } from './types.ts';
