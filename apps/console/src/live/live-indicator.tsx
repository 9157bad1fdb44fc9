import { useQueryClient } from '@tanstack/react-query';
import { useEffect, useState, type ReactNode } from 'react';
import { Dot } from '../ui/badge.tsx';
import type { Tone } from '../ui/tone.ts';
import { connect, type LiveState } from './connect.ts';

const LOOKS: Record<LiveState, { label: string; tone: Tone; hint: string }> = {
  connecting: { label: 'Connecting', tone: 'neutral', hint: 'Connecting to the server' },
  live: { label: 'Live', tone: 'good', hint: 'Changes appear as they happen' },
  reconnecting: { label: 'Reconnecting', tone: 'warn', hint: 'This page will catch up when the server is back' },
};

/** Owns the console's one socket, and says how it is doing. */
export function LiveIndicator(): ReactNode {
  const client = useQueryClient();
  const [state, setState] = useState<LiveState>('connecting');
  useEffect(() => connect(client, setState), [client]);

  const { label, tone, hint } = LOOKS[state];
  return (
    <span
      role="status"
      aria-label="Connection"
      title={hint}
      className={`flex items-center gap-1.5 text-xs font-medium ${state === 'reconnecting' ? 'text-warn' : 'text-muted'}`}
    >
      <Dot tone={tone} pulsing={state !== 'live'} />
      {label}
    </span>
  );
}
