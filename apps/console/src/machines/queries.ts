import type { Machine, MachineQuery, ModelCount, Page } from '@bootline/contract/client';
import { keepPreviousData, skipToken, useQuery, type UseQueryResult } from '@tanstack/react-query';
import { api, LARGEST_PAGE, PAGE_SIZE } from '../api/client.ts';
import { plural } from '../text/format.ts';
import type { Suggestion } from '../ui/list-input.tsx';

export function useMachines(filter: Omit<MachineQuery, 'limit'>): UseQueryResult<Page<Machine>> {
  return useQuery({
    queryKey: ['machines', 'list', filter],
    queryFn: ({ signal }) => api('GET /machines', { query: { ...filter, limit: PAGE_SIZE }, signal }),
    placeholderData: keepPreviousData,
  });
}

export function useMachine(id: string | undefined, enabled: boolean): UseQueryResult<Machine> {
  return useQuery({
    queryKey: ['machines', 'one', id],
    queryFn: id ? ({ signal }) => api('GET /machines/:id', { params: { id }, signal }) : skipToken,
    enabled,
  });
}

const toSuggestion = ({ model, modelName, machines }: ModelCount): Suggestion => ({
  value: model,
  note: modelName ?? plural(machines, 'machine'),
});

/** The models of known machines, to save typing. */
export function useModelSuggestions(): Suggestion[] {
  const models = useQuery({
    queryKey: ['machines', 'models'],
    queryFn: ({ signal }) => api('GET /models', { query: { limit: LARGEST_PAGE }, signal }),
  });
  return models.data?.items.map(toSuggestion) ?? [];
}
