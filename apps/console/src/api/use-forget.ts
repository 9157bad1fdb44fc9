import { useQueryClient } from '@tanstack/react-query';
import { useRouter } from 'next/navigation';
import { useEffect } from 'react';
import { ifUnchanged } from './if-unchanged.ts';
import { useChange, type Change } from './use-change.ts';

interface Shown {
  id: string;
  name: string;
}

interface Forget {
  forget: Change<Shown>;
  /** From the moment it is asked for. The page must then stop reading the thing, or it would flash "not found". */
  going: boolean;
}

/** Deletes what a detail page is about, and returns to its list. */
export function useForget(
  resource: 'machines' | 'images' | 'networks' | 'users',
  send: (request: ReturnType<typeof ifUnchanged>) => Promise<unknown>,
  verb = 'Forgot',
): Forget {
  const client = useQueryClient();
  const router = useRouter();
  const forget = useChange({
    resource,
    send: (shown: Shown) => send(ifUnchanged(shown)),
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
