import type { Page, Source } from '@bootline/contract/client';
import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { api, LARGEST_PAGE } from '../api/client.ts';
import type { Concern } from '../overview/concerns.ts';
import { placeOf } from './vocabulary.ts';

export function useSources(): UseQueryResult<Page<Source>> {
  return useQuery({
    queryKey: ['sources'],
    queryFn: ({ signal }) => api('GET /sources', { query: { limit: LARGEST_PAGE }, signal }),
  });
}

export const problemText = (problem: Source['problems'][number]): string =>
  [placeOf(problem), problem.message].filter(Boolean).join(': ');

export function sourceConcerns(sources: Source[]): Concern[] {
  return sources
    .filter(({ state }) => state !== 'ok')
    .map(({ id, state, problems: [first] }) => ({
      tone: state === 'failing' ? 'bad' : 'warn',
      title: state === 'failing' ? `${id} cannot be read` : `${id} has entries that are held back`,
      detail: `${first ? problemText(first) : ''}${state === 'failing' ? ' Its machines stay as they were.' : ''}`,
      href: '/import',
    }));
}
