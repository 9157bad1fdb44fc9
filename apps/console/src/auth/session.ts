import type { Role, Session } from '@bootline/contract/client';
import { queryOptions, useMutation, useQuery, useQueryClient, type UseMutationResult } from '@tanstack/react-query';
import { api } from '../api/client.ts';

export const ROLE_NAMES: Record<Role, string> = { viewer: 'Viewer', operator: 'Operator', admin: 'Administrator' };
const RANKS: Record<Role, number> = { viewer: 0, operator: 1, admin: 2 };

export const sessionQuery = queryOptions({
  queryKey: ['session'],
  queryFn: ({ signal }) => api('GET /auth/session', { signal }),
});

export function useUser(): Session['user'] {
  return useQuery(sessionQuery).data?.user ?? null;
}

/** Only decides which controls to show. The server does the refusing. */
export function useRoleCheck(): (role: Role) => boolean {
  const user = useUser();
  return (role) => user !== null && RANKS[user.role] >= RANKS[role];
}

export function useHasRole(role: Role): boolean {
  return useRoleCheck()(role);
}

/** Signs in, and drops what was cached for whoever was here before. */
export function useStartSession<Input>(
  send: (input: Input) => Promise<Session>,
): UseMutationResult<Session, Error, Input> {
  const client = useQueryClient();
  return useMutation({
    mutationFn: send,
    onSuccess: async (session) => {
      await client.cancelQueries();
      client.removeQueries({ predicate: ({ queryKey }) => queryKey[0] !== 'session' });
      client.setQueryData(sessionQuery.queryKey, session);
    },
  });
}
