import type { ChangedResource, Impact } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { useImpactGate } from '../impact/use-impact-gate.tsx';
import { useChange } from './use-change.ts';

interface GatedOptions<Input, Result> {
  resource: ChangedResource;
  /** Undefined for an input that needs no second look. */
  preview: (input: Input) => Promise<Impact> | undefined;
  send: (input: Input) => Promise<Result>;
  done: (result: Result, input: Input) => string;
}

export interface GatedChange<Input> {
  run: (input: Input) => void;
  /** What is being asked about or sent. */
  pending: Input | undefined;
  /** Render it once. */
  dialog: ReactNode;
}

/** A lone control's write, which first shows the machines that it would change. */
export function useGatedChange<Input, Result>(options: GatedOptions<Input, Result>): GatedChange<Input> {
  const gate = useImpactGate();
  const change = useChange({
    resource: options.resource,
    send: async (input: Input) => {
      const impact = options.preview(input);
      return !impact || (await gate.confirm(() => impact)) ? { result: await options.send(input) } : undefined;
    },
    done: (sent, input) => sent && options.done(sent.result, input),
    toastErrors: true,
  });
  return { run: change.mutate, pending: change.isPending ? change.variables : undefined, dialog: gate.dialog };
}
