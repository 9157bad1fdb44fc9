import type { Network as NetworkRow } from '@bootline/database';
import { DEFAULT_NETWORK_SETTINGS, type NetworkMode, type NetworkSettings, type PolicyNetwork } from '@bootline/policy';

export function toPolicyNetwork({ id, cidr, mode, poolFirst, poolLast, settings }: NetworkRow): PolicyNetwork {
  const stored = settings as Partial<NetworkSettings>;
  return {
    ...DEFAULT_NETWORK_SETTINGS,
    ...stored,
    services: { ...DEFAULT_NETWORK_SETTINGS.services, ...stored.services },
    advertise: { ...DEFAULT_NETWORK_SETTINGS.advertise, ...stored.advertise },
    id,
    cidr,
    mode: mode as NetworkMode,
    pool: poolFirst && poolLast ? { first: poolFirst, last: poolLast } : null,
  };
}
