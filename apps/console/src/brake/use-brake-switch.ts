import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useGatedChange } from '../api/use-gated-change.ts';

/** Pausing is for emergencies, and asks nothing. Resuming shows first who would be reinstalled. */
export function useBrakeSwitch(): { setPaused: (paused: boolean) => void; busy: boolean; dialog: ReactNode } {
  const { run, pending, dialog } = useGatedChange({
    resource: 'brake',
    preview: (paused: boolean) => (paused ? undefined : api.preview('PATCH /brake', { body: { paused } })),
    send: (paused) => api('PATCH /brake', { body: { paused } }),
    done: ({ paused }) => `${paused ? 'Paused' : 'Resumed'} all installers`,
  });
  return { setPaused: run, busy: pending !== undefined, dialog };
}
