import type { Boot, BootWithEvents, Page } from '@bootline/contract/client';
import { keepPreviousData, skipToken, useQuery, type UseQueryResult } from '@tanstack/react-query';
import { api } from '../api/client.ts';
import { bootInbox } from '../live/boot-inbox.ts';
import { mergeBoots, type BootFilter } from '../live/merge-boots.ts';

export function useBoots(filter: BootFilter): UseQueryResult<Page<Boot>> {
  return useQuery({
    queryKey: ['boots', 'list', filter],
    queryFn: async ({ signal }) => {
      const { answer, arrived } = await bootInbox.during(() => api('GET /boots', { query: filter, signal }));
      return mergeBoots(answer, arrived, filter).page;
    },
    placeholderData: keepPreviousData,
  });
}

export function useBoot(id: string | undefined): UseQueryResult<BootWithEvents> {
  return useQuery({
    queryKey: ['boots', 'one', id],
    queryFn: id ? ({ signal }) => api('GET /boots/:id', { params: { id }, signal }) : skipToken,
  });
}

export function useLatestBoot(machineId: string | undefined): Boot | undefined {
  // The list keeps showing the machine before while it is read.
  return useBoots({ machineId, limit: 1 }).data?.items.find((boot) => boot.machineId === machineId);
}
