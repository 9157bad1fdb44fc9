import type { GridRow, Page } from '@bootline/contract/client';
import { keepPreviousData, useQuery, type UseQueryResult } from '@tanstack/react-query';
import { api, PAGE_SIZE } from '../api/client.ts';

export function useGrid(filter: { q?: string; cursor?: string }): UseQueryResult<Page<GridRow>> {
  return useQuery({
    queryKey: ['grid', filter],
    queryFn: ({ signal }) => api('GET /grid', { query: { ...filter, limit: PAGE_SIZE }, signal }),
    placeholderData: keepPreviousData,
  });
}
