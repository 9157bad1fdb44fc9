import type { Machine, Page } from '@bootline/contract/client';
import { queryOptions, useMutation, useQuery, useQueryClient } from '@tanstack/react-query';
import { useState } from 'react';
import { toast } from 'sonner';
import { describeError, LARGEST_PAGE } from '../api/client.ts';
import { useSelection } from '../ui/selection.tsx';
import type { Column } from '../ui/table.tsx';
import { machineTitle } from './machine-title.ts';
import { readMachines, type MachineFilter } from './queries.ts';

export interface MachineSelection {
  selected: Machine[];
  column: Column<Machine>;
  clear: () => void;
  /** Present while just this page is ticked, and there are others. */
  selectMatches?: () => void;
  busy: boolean;
  /** More match than can be selected at once. */
  cutShort: boolean;
}

/** Ticks that can reach past the page. They name machines, so one that comes to match later is not swept in. */
export function useMachineSelection(shown: Machine[], filter: MachineFilter, paged: boolean): MachineSelection {
  const client = useQueryClient();
  const matching = queryOptions({
    queryKey: ['machines', 'matching', filter],
    // As many as one bulk edit takes.
    queryFn: ({ signal }): Promise<Page<Machine>> => readMachines(filter, LARGEST_PAGE, signal),
  });
  const [widenedFor, setWidenedFor] = useState<string>();
  const wide = widenedFor === JSON.stringify(filter);
  const matches = useQuery({ ...matching, enabled: wide }).data;
  const { selected, column, select, clear } = useSelection(shown, machineTitle, wide ? matches?.items : []);
  if (widenedFor && selected.length === 0) setWidenedFor(undefined);

  const widen = useMutation({
    mutationFn: () => client.fetchQuery({ ...matching, staleTime: 0 }),
    onSuccess: ({ items }) => {
      select(items);
      setWidenedFor(JSON.stringify(filter));
    },
    onError: (error) => toast.error(describeError(error)),
  });
  const canWiden = paged && !wide && selected.length === shown.length;
  return {
    selected,
    column,
    clear,
    selectMatches: canWiden ? () => widen.mutate() : undefined,
    busy: widen.isPending,
    cutShort: wide && Boolean(matches?.next),
  };
}
