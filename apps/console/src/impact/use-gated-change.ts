import type { CallOptions, ChangedResource, Impact, PreviewKey, RouteRequest } from '@bootline/contract/client';
import { useState, type ReactNode } from 'react';
import { toast } from 'sonner';
import { api, describeError } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { useImpactGate } from './use-impact-gate.tsx';

type Write<Result> = <Key extends PreviewKey>(
  key: Key,
  request: RouteRequest<Key> & CallOptions,
  done: string,
) => Result;

// The client's argument list cannot be resolved while the key is generic; `Write` checks the pair instead.
const anyRoute = api as unknown as {
  (key: PreviewKey, request: object): Promise<unknown>;
  preview: (key: PreviewKey, request: object) => Promise<Impact>;
};

export interface GatedChange {
  /** For a form: false if the preview was declined, and a refusal rejects. `done` is the toast. */
  apply: Write<Promise<boolean>>;
  /** For a lone control: a refusal becomes a toast, and presses are ignored while one is under way. */
  attempt: Write<void>;
  busy: boolean;
  dialog: ReactNode;
}

/** A write that passes the impact gate first, so that what is previewed and what is sent cannot differ. */
export function useGatedChange(resource: ChangedResource): GatedChange {
  const gate = useImpactGate();
  const [busy, setBusy] = useState(false);
  const change = useChange({
    resource,
    send: ({ send }: { send: () => Promise<unknown>; done: string }) => send(),
    done: (_, { done }) => done,
  });

  const apply: GatedChange['apply'] = async (key, request, done) => {
    setBusy(true);
    try {
      if (!(await gate.confirm(() => anyRoute.preview(key, request)))) return false;
      await change.mutateAsync({ send: () => anyRoute(key, request), done });
      return true;
    } finally {
      setBusy(false);
    }
  };
  const attempt: GatedChange['attempt'] = (key, request, done) => {
    if (!busy) apply(key, request, done).catch((error: Error) => toast.error(describeError(error)));
  };
  return { apply, attempt, busy, dialog: gate.dialog };
}
