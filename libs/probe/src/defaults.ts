/** Locally administered, so no real adapter has it. */
export const DEFAULT_PROBE_MAC = '02:00:00:b0:07:01';
export const DEFAULT_PROBE_MODEL = 'iMac14,2';
/** Another one, so that the played PC and the played Mac are two machines in the history. */
export const DEFAULT_PXE_PROBE_MAC = '02:00:00:b0:07:02';

/** The probes' own addresses differ only in their last byte. */
export const isProbeMac = (mac: string): boolean => mac.startsWith(DEFAULT_PROBE_MAC.slice(0, -2));
