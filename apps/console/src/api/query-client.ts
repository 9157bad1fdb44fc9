import { ApiError } from '@bootline/contract/client';
import { MutationCache, QueryCache, QueryClient } from '@tanstack/react-query';
import { sessionQuery } from '../auth/session.ts';
import { hasStatus } from './client.ts';

export function createQueryClient(): QueryClient {
  const onError = (error: Error): void => {
    if (!hasStatus(error, 401)) return;
    client.setQueryData(sessionQuery.queryKey, (session) => session && { ...session, user: null });
  };
  const client = new QueryClient({
    queryCache: new QueryCache({ onError }),
    mutationCache: new MutationCache({ onError }),
    defaultOptions: {
      // A browser with no route to the internet calls itself offline, yet can still reach this server.
      mutations: { networkMode: 'always' },
      queries: {
        networkMode: 'always',
        // The socket says when something has changed; this is only the safety net.
        staleTime: 30_000,
        retry: (failures, error) => failures < 1 && !(error instanceof ApiError),
      },
    },
  });
  return client;
}
