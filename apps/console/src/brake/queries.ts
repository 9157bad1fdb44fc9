import type { Brake, BrakePatch } from '@bootline/contract/client';
import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { api } from '../api/client.ts';
import { useChange, type Change } from '../api/use-change.ts';
import { useEdit } from '../editing/editing.tsx';

export function useBrake(): UseQueryResult<Brake> {
  return useQuery({
    queryKey: ['brake'],
    queryFn: ({ signal }) => api('GET /brake', { signal }),
    // Installs leave the ten-minute count without any event.
    refetchInterval: 30_000,
  });
}

export function useBrakeLimit(): Change<BrakePatch['limit'], Brake> {
  const edit = useEdit();
  return useChange({
    resource: 'brake',
    send: (limit: BrakePatch['limit']) => api('PATCH /brake', edit.request({ limit })),
    done: ({ limit }) => (limit === null ? 'Removed the limit' : `Set the limit to ${limit}`),
  });
}
