/** Locally administered, so no real adapter has it. */
export const DEFAULT_PROBE_MAC = '02:00:00:b0:07:01';
export const DEFAULT_PROBE_MODEL = 'iMac14,2';
