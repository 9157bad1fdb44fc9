import type { Page } from '@bootline/contract/client';
import type { UseQueryResult } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { turnToPage, useUrlParameter } from '../navigation/use-url-state.ts';
import { Button } from './button.tsx';

/** Turns the pages of a list whose cursor is in the address. */
export function Pager({ query }: { query: UseQueryResult<Page<unknown>> }): ReactNode {
  const cursor = useUrlParameter('cursor');
  // Cursors only lead forwards, so the way back is remembered.
  const [cameFrom, setCameFrom] = useState(new Map<string, string | undefined>());
  if (!cursor && !query.data?.next) return null;

  const turnTo = (target: string | undefined): void => {
    turnToPage(target);
    scrollTo({ top: 0 });
  };
  const forward = async (): Promise<void> => {
    // Live rows may have pushed others off this page; the cursor that came with it would skip those.
    const next = (await query.refetch()).data?.next;
    if (!next) return;
    setCameFrom(new Map(cameFrom).set(next, cursor));
    turnTo(next);
  };

  return (
    <nav aria-label="Pages" className="flex justify-end gap-2">
      <Button disabled={!cursor} onClick={() => turnTo(cursor && cameFrom.get(cursor))}>
        {cursor && !cameFrom.has(cursor) ? 'First page' : 'Previous'}
      </Button>
      <Button disabled={!query.data?.next} busy={query.isPlaceholderData} onClick={() => void forward()}>
        Next
      </Button>
    </nav>
  );
}
