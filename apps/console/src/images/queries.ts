import type { Image, Page, Storage } from '@bootline/contract/client';
import { keepPreviousData, skipToken, useQuery, type UseQueryResult } from '@tanstack/react-query';
import { api, PAGE_SIZE, readAll } from '../api/client.ts';
import { TIME_UNITS } from '../text/format.ts';

export interface ImageFilter {
  q?: string;
  /** In days, so that a bookmark means the same next month. */
  notUsedFor?: number;
}

export function useImages(filter: ImageFilter & { cursor?: string }): UseQueryResult<Page<Image>> {
  const { notUsedFor, ...query } = filter;
  return useQuery({
    queryKey: ['images', 'list', filter],
    queryFn: ({ signal }) => {
      const notUsedSince = notUsedFor ? new Date(Date.now() - notUsedFor * TIME_UNITS.day * 1000) : undefined;
      const since = { notUsedSince: notUsedSince?.toISOString() };
      return api('GET /images', { query: { ...query, ...since, limit: PAGE_SIZE }, signal });
    },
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
