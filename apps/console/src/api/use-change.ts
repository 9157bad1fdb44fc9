import type { ChangedResource } from '@bootline/contract/client';
import { useMutation, useQueryClient, type UseMutationResult } from '@tanstack/react-query';
import { toast } from 'sonner';
import { describeError } from './client.ts';
import { AFFECTED_BY } from './resources.ts';

export type Change<Input = void, Result = unknown> = UseMutationResult<Result, Error, Input>;

interface ChangeOptions<Input, Result> {
  resource: ChangedResource;
  send: (input: Input) => Promise<Result>;
  /** The toast that says it worked, unless nothing was done. */
  done?: (result: Result, input: Input) => string | undefined;
  /** A form shows its own error beside what was typed; a lone control has nowhere to, and asks for a toast. */
  toastErrors?: boolean;
  /** Lets another component see that it is pending. */
  key?: string[];
}

/** A write. It stays pending until the page shows its effect, whether or not the socket is up. */
export function useChange<Input = void, Result = unknown>(
  options: ChangeOptions<Input, Result>,
): Change<Input, Result> {
  const client = useQueryClient();
  return useMutation({
    mutationKey: options.key,
    mutationFn: options.send,
    onSuccess: async (result, input) => {
      await Promise.all(AFFECTED_BY[options.resource].map((topic) => client.invalidateQueries({ queryKey: [topic] })));
      const message = options.done?.(result, input);
      if (message) toast.success(message);
    },
    onError: (error) => {
      if (options.toastErrors) toast.error(describeError(error));
    },
  });
}
