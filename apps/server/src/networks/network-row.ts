import type { Network as NetworkRow, Prisma } from '@bootline/database';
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

/** What an administrator sets, and the audit log shows. */
export type StoredNetwork = PolicyNetwork & { name: string };

export const toStoredNetwork = (row: NetworkRow): StoredNetwork => ({ ...toPolicyNetwork(row), name: row.name });

export function toColumns(network: Omit<StoredNetwork, 'id'>): Prisma.NetworkCreateInput {
  const { name, cidr, mode, pool, ...settings } = network;
  const range = { poolFirst: pool?.first ?? null, poolLast: pool?.last ?? null };
  return { name, cidr, mode, ...range, settings: settings as object };
}
