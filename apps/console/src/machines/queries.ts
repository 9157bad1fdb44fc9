import type { Machine, MachineQuery, ModelCount, NextBoot, Page } from '@bootline/contract/client';
import { keepPreviousData, skipToken, useQuery, type UseQueryResult } from '@tanstack/react-query';
import { api, LARGEST_PAGE, PAGE_SIZE } from '../api/client.ts';
import { startOfSpan } from '../navigation/span-filter.ts';
import { plural } from '../text/format.ts';
import type { Suggestion } from '../ui/list-input.tsx';

export interface MachineFilter extends Pick<MachineQuery, 'q' | 'model' | 'label' | 'source' | 'only'> {
  /** In days. */
  notSeenFor?: string;
}

type Listing = MachineFilter & { cursor?: string };

export function readMachines(
  { notSeenFor, ...rest }: Listing,
  limit: number,
  signal: AbortSignal,
): Promise<Page<Machine>> {
  return api('GET /machines', { query: { ...rest, notSeenSince: startOfSpan(notSeenFor), limit }, signal });
}

export function useMachines(filter: Listing): UseQueryResult<Page<Machine>> {
  return useQuery({
    queryKey: ['machines', 'list', filter],
    queryFn: ({ signal }) => readMachines(filter, PAGE_SIZE, signal),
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

export function useNextBoots(machines: Machine[]): UseQueryResult<{ items: NextBoot[] }> {
  const ids = machines.map(({ id }) => id);
  // A boot can alter these without any change being announced.
  const facts = machines.map(({ firmware, networkId, model, serial, bootOnce, installedAt }) => [
    firmware,
    networkId,
    model,
    serial,
    bootOnce,
    installedAt,
  ]);
  return useQuery({
    queryKey: ['explain', 'machines', ids, facts],
    queryFn: ids.length > 0 ? ({ signal }) => api('POST /explain/machines', { body: { ids }, signal }) : skipToken,
    placeholderData: keepPreviousData,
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

/** The labels in use, so that a room is not spelt in two ways. */
export function useLabelSuggestions(): Suggestion[] {
  const labels = useQuery({
    queryKey: ['labels'],
    queryFn: ({ signal }) => api('GET /labels', { query: { limit: LARGEST_PAGE }, signal }),
  });
  return labels.data?.items.map(({ label, machines }) => ({ value: label, note: plural(machines, 'machine') })) ?? [];
}
