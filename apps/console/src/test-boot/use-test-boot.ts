import type { TestBootRequest, TestBootResult } from '@bootline/contract/client';
import { useMutation, useQueryClient } from '@tanstack/react-query';
import { api } from '../api/client.ts';
import type { Change } from '../api/use-change.ts';

export type TestBoot = Change<TestBootRequest, TestBootResult>;

/** A page owns this, not the button: the button may be gone by the time the result comes. */
export function useTestBoot(): TestBoot {
  const client = useQueryClient();
  return useMutation({
    mutationFn: (body: TestBootRequest) => api('POST /test-boots', { body }),
    // The socket brings the boot first, unless it is down.
    onSuccess: () => void client.invalidateQueries({ queryKey: ['boots'] }),
  });
}
