import { useQueryClient } from '@tanstack/react-query';
import { useRouter } from 'next/navigation';
import { useEffect } from 'react';
import { useChange, type Change } from './use-change.ts';

interface Forget {
  forget: Change<{ id: string; name: string }>;
  /** From the moment it is asked for. The page must then stop reading the thing, or it would flash "not found". */
  going: boolean;
}

/** Deletes what a detail page is about, and returns to its list. */
export function useForget(
  resource: 'machines' | 'images' | 'networks' | 'users',
  send: (id: string) => Promise<unknown>,
  verb = 'Forgot',
): Forget {
  const client = useQueryClient();
  const router = useRouter();
  const forget = useChange({
    resource,
    send: ({ id }: { id: string; name: string }) => send(id),
    done: (_, { name }) => `${verb} ${name}`,
  });

  const goneId = forget.isSuccess ? forget.variables.id : undefined;
  useEffect(() => {
    if (!goneId) return undefined;
    router.replace(resource === 'users' ? '/team' : `/${resource}`);
    return () => client.removeQueries({ queryKey: [resource, 'one', goneId] });
  }, [client, router, resource, goneId]);

  return { forget, going: forget.isPending || forget.isSuccess };
}
