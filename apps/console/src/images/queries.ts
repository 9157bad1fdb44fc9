import type { Image, Page, Storage } from '@bootline/contract/client';
import { keepPreviousData, skipToken, useQuery, type UseQueryResult } from '@tanstack/react-query';
import { api, PAGE_SIZE, readAll } from '../api/client.ts';
import { startOfSpan } from '../navigation/span-filter.ts';

/** `notUsedFor` is in days. */
export function useImages(filter: { q?: string; notUsedFor?: string; cursor?: string }): UseQueryResult<Page<Image>> {
  const { notUsedFor, ...rest } = filter;
  return useQuery({
    queryKey: ['images', 'list', filter],
    queryFn: ({ signal }) =>
      api('GET /images', { query: { ...rest, notUsedSince: startOfSpan(notUsedFor), limit: PAGE_SIZE }, signal }),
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

export function useStorage(): UseQueryResult<Storage> {
  return useQuery({ queryKey: ['files', 'storage'], queryFn: ({ signal }) => api('GET /storage', { signal }) });
}
