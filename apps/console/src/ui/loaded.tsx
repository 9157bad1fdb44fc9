import { useQueryClient, type UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Button } from './button.tsx';
import { ErrorState } from './empty-state.tsx';
import { SkeletonLines } from './skeleton.tsx';

interface LoadedProps<Data> {
  query: UseQueryResult<Data>;
  skeleton?: ReactNode;
  children: (data: Data) => ReactNode;
}

/** A query's three faces. What was loaded stays on screen when reading it again fails. */
export function Loaded<Data>({ query, skeleton = <SkeletonLines />, children }: LoadedProps<Data>): ReactNode {
  if (query.data !== undefined) return children(query.data);
  if (!query.error) return skeleton;
  return <ErrorState error={query.error} action={<TryAgain />} />;
}

/** One fault usually fails every card on a page, so one press reads them all again. */
export function TryAgain(): ReactNode {
  const client = useQueryClient();
  const retry = (): Promise<void> =>
    client.refetchQueries({ type: 'active', predicate: ({ state }) => state.status === 'error' });
  return <Button onClick={() => void retry()}>Try again</Button>;
}
