export { DEFAULT_PROBE_MAC, isProbeMac, DEFAULT_PROBE_MODEL, DEFAULT_PXE_PROBE_MAC } from './defaults.ts';
export { probeMac } from './probe-mac.ts';
export { probePxe } from './pxe/probe-pxe.ts';
export { PROBE_FIRMWARE, type PxeProbeOptions, type PxeProbeResult } from './pxe/types.ts';
export type { ProbeOptions, ProbeStep, ProbeVerdict } from './types.ts';
