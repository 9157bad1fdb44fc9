import { ApiError } from '@bootline/contract/client';
import { MutationCache, QueryCache, QueryClient } from '@tanstack/react-query';
import { sessionQuery } from '../auth/session.ts';
import { ASK_EVERY_MS, isOutage } from '../outage/outage-store.ts';
import { hasStatus } from './client.ts';

const RETRY_MS = 1000;

export function createQueryClient(): QueryClient {
  const onError = (error: Error): void => {
    // The page was behind, so the socket cannot be relied on to bring the change.
    if (hasStatus(error, 412)) void client.invalidateQueries();
    if (!hasStatus(error, 401)) return;
    client.setQueryData(sessionQuery.queryKey, (session) => session && { ...session, user: null });
  };
  const client: QueryClient = new QueryClient({
    queryCache: new QueryCache({
      onError: (error, { queryKey, state }) => {
        onError(error);
        // What was loaded stays on screen with no error, so nobody would know to ask again.
        if (hasStatus(error, 503) && state.data !== undefined)
          setTimeout(() => void client.invalidateQueries({ queryKey, exact: true }), ASK_EVERY_MS);
      },
    }),
    mutationCache: new MutationCache({ onError }),
    defaultOptions: {
      // A browser with no route to the internet calls itself offline, yet can still reach this server.
      mutations: { networkMode: 'always' },
      queries: {
        networkMode: 'always',
        // The socket says when something has changed; this is only the safety net.
        staleTime: 30_000,
        // During an outage a query stays pending, so one banner stands in for an error on every card.
        retry: (failures, error) => isOutage(error) || (failures < 1 && !(error instanceof ApiError)),
        retryDelay: (_failures, error) => (isOutage(error) ? ASK_EVERY_MS : RETRY_MS),
      },
    },
  });
  return client;
}
