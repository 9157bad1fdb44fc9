import type { BootFailures, BootStatistics, Overview, Status } from '@bootline/contract/client';
import { keepPreviousData, useQuery, type UseQueryResult } from '@tanstack/react-query';
import { api } from '../api/client.ts';

export function useStatus(): UseQueryResult<Status> {
  return useQuery({
    queryKey: ['status'],
    queryFn: ({ signal }) => api('GET /status', { signal }),
    // A dropped packet is counted, not announced.
    refetchInterval: 10_000,
  });
}

export function useOverview(): UseQueryResult<Overview> {
  return useQuery({
    queryKey: ['overview'],
    queryFn: ({ signal }) => api('GET /overview', { signal }),
    // Boots leave the last day without any event.
    refetchInterval: 60_000,
  });
}

export function useStatistics(days: number): UseQueryResult<BootStatistics> {
  return useQuery({
    queryKey: ['history', 'statistics', days],
    queryFn: ({ signal }) => api('GET /boots/statistics', { query: { days }, signal }),
    placeholderData: keepPreviousData,
    refetchInterval: 60_000,
  });
}

export function useFailures(): UseQueryResult<BootFailures> {
  return useQuery({
    queryKey: ['history', 'failures'],
    queryFn: ({ signal }) => api('GET /boots/failures', { signal }),
    refetchInterval: 60_000,
  });
}
