import type { Entitlement, EntitlementQuery, Page } from '@bootline/contract/client';
import { keepPreviousData, useQuery, type UseQueryResult } from '@tanstack/react-query';
import { api } from '../api/client.ts';

export function useEntitlements(query: EntitlementQuery): UseQueryResult<Page<Entitlement>> {
  return useQuery({
    queryKey: ['entitlements', 'list', query],
    queryFn: ({ signal }) => api('GET /entitlements', { query, signal }),
    placeholderData: keepPreviousData,
  });
}
