export { DEFAULT_PROBE_MAC, DEFAULT_PROBE_MODEL } from './defaults.ts';
export { probeMac } from './probe-mac.ts';
export type { MacProbeOptions, ProbeResult, ProbeStep } from './types.ts';
