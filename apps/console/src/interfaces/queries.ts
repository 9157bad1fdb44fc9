import type { HostInterface } from '@bootline/contract/client';
import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { api, readAll } from '../api/client.ts';

export function useInterfaces(): UseQueryResult<HostInterface[]> {
  return useQuery({
    queryKey: ['interfaces'],
    queryFn: ({ signal }) => readAll((query) => api('GET /interfaces', { query, signal })),
    // Nothing announces a cable that is plugged into one that is not served.
    refetchInterval: 5000,
  });
}
