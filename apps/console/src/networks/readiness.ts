import type { ReadinessCheck, ReadinessCode, ReadinessLevel, ReadinessReport } from '@bootline/contract/client';
import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { api } from '../api/client.ts';
import type { Tone } from '../ui/tone.ts';

/** Nothing announces a disk that fills or a cable that is pulled. */
const POLL_MS = 10_000;

export const CHECK_TITLES: Record<ReadinessCode, string> = {
  workers: 'Workers',
  nodes: 'Nodes',
  interfaces: 'Interfaces',
  images: 'Images',
  library: 'Library',
  brake: 'Emergency brake',
  matchbox: 'Matchbox routes',
  smee: 'Smee routes',
  'data-folder': 'Data folder',
  'disk-space': 'Disk space',
  clock: 'Clock',
  flood: 'Floods',
  store: 'Object store',
  mode: 'Mode',
  subnet: 'Subnet',
  services: 'Services',
  ports: 'Ports',
  privileges: 'Privileges',
  loaders: 'Loaders',
  'secure-boot': 'Secure Boot',
  'dhcp-servers': 'DHCP servers',
  'boot-servers': 'Other boot servers',
  pool: 'Pool',
  router: 'Router',
  relay: 'Relay',
};

export const LEVEL_TONES: Record<ReadinessLevel, Tone> = { ok: 'good', info: 'neutral', warning: 'warn', error: 'bad' };

const WORST_FIRST: ReadinessLevel[] = ['error', 'warning', 'info', 'ok'];

export const worstFirst = (checks: ReadinessCheck[]): ReadinessCheck[] =>
  checks.toSorted((a, b) => WORST_FIRST.indexOf(a.level) - WORST_FIRST.indexOf(b.level));

/** The warnings and errors of the server and all networks. Kept under `status`, which changes when they may. */
export function useReadinessFaults(): UseQueryResult<ReadinessReport> {
  return useQuery({
    queryKey: ['status', 'readiness'],
    queryFn: ({ signal }) => api('GET /readiness', { query: { minLevel: 'warning' }, signal }),
    refetchInterval: POLL_MS,
  });
}

export function useNetworkReadiness(id: string, enabled: boolean): UseQueryResult<ReadinessReport> {
  return useQuery({
    queryKey: ['networks', 'one', id, 'readiness'],
    queryFn: ({ signal }) => api('GET /networks/:id/readiness', { params: { id }, signal }),
    refetchInterval: POLL_MS,
    enabled,
  });
}
