import type { ChangeEntry, OpenResource, Page } from '@bootline/contract/client';
import { useInfiniteQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useHasRole } from '../auth/session.ts';
import { Button } from '../ui/button.tsx';
import { Card, CardNote } from '../ui/card.tsx';
import { ErrorState } from '../ui/empty-state.tsx';
import { TryAgain } from '../ui/loaded.tsx';
import { SkeletonLines } from '../ui/skeleton.tsx';
import { TextLink } from '../ui/text-link.tsx';
import { auditPath } from './audit-paths.ts';
import { EntryList } from './entry-list.tsx';

const ROWS = 8;

/** The history of one object, or without `id` of all of its kind. A user's is for administrators. */
export function ChangesCard({ resource, id }: { resource: OpenResource | 'users'; id?: string }): ReactNode {
  const admin = useHasRole('admin');
  const allowed = admin || resource !== 'users';
  const changes = useInfiniteQuery({
    // Only administrators are told when the audit log grows.
    queryKey: [admin ? 'audit' : resource, 'changes', resource, id],
    queryFn: ({ pageParam, signal }): Promise<Page<ChangeEntry>> => {
      const query = { resourceId: id, limit: ROWS, cursor: pageParam };
      return admin || resource === 'users'
        ? api('GET /audit', { query: { ...query, resource }, signal })
        : api('GET /changes', { query: { ...query, resource }, signal });
    },
    initialPageParam: undefined as string | undefined,
    getNextPageParam: ({ next }) => next,
    enabled: allowed,
  });
  if (!allowed) return null;

  const entries = changes.data?.pages.flatMap(({ items }) => items);
  return (
    <Card
      title="Changes"
      action={admin && <TextLink href={auditPath({ resource, resourceId: id })}>Open in Audit</TextLink>}
    >
      {!entries && !changes.error && <SkeletonLines />}
      {!entries && changes.error && <ErrorState error={changes.error} action={<TryAgain />} />}
      {entries?.length === 0 && <CardNote>No changes yet. Each one will be listed here, with who made it.</CardNote>}
      {entries && <EntryList entries={entries} />}
      {changes.hasNextPage && (
        <div className="border-t p-1.5">
          <Button variant="quiet" busy={changes.isFetchingNextPage} onClick={() => void changes.fetchNextPage()}>
            Show earlier changes
          </Button>
        </div>
      )}
    </Card>
  );
}
