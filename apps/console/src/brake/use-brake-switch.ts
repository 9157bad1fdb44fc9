import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { useGatedChange } from '../impact/use-gated-change.ts';

/** Pausing is for emergencies, and asks nothing. Resuming shows first who would be reinstalled. */
export function useBrakeSwitch(): { setPaused: (paused: boolean) => void; busy: boolean; dialog: ReactNode } {
  const { attempt, busy, dialog } = useGatedChange('brake');
  const pause = useChange({
    resource: 'brake',
    send: () => api('PATCH /brake', { body: { paused: true } }),
    done: () => 'Paused all installers',
    toastErrors: true,
  });
  const setPaused = (paused: boolean): void =>
    paused ? pause.mutate() : attempt('PATCH /brake', { body: { paused } }, 'Resumed all installers');
  return { setPaused, busy, dialog };
}
