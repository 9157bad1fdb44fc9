import type { Image, Page } from '@bootline/contract/client';
import { keepPreviousData, skipToken, useQuery, type UseQueryResult } from '@tanstack/react-query';
import { api, PAGE_SIZE, readAll } from '../api/client.ts';

export function useImages(filter: { q?: string; cursor?: string }): UseQueryResult<Page<Image>> {
  return useQuery({
    queryKey: ['images', 'list', filter],
    queryFn: ({ signal }) => api('GET /images', { query: { ...filter, limit: PAGE_SIZE }, signal }),
    placeholderData: keepPreviousData,
  });
}

/** For naming the images that rules refer to, and for choosing among them. */
export function useAllImages(): UseQueryResult<Image[]> {
  return useQuery({
    queryKey: ['images', 'all'],
    queryFn: ({ signal }) => readAll((query) => api('GET /images', { query, signal })),
  });
}

export function useImage(id: string | undefined, enabled: boolean): UseQueryResult<Image> {
  return useQuery({
    queryKey: ['images', 'one', id],
    queryFn: id ? ({ signal }) => api('GET /images/:id', { params: { id }, signal }) : skipToken,
    enabled,
  });
}
