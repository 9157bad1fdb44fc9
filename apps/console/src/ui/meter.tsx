import clsx from 'clsx';
import type { ReactNode } from 'react';
import { TONE_FILL, type Tone } from './tone.ts';

interface MeterProps {
  label: string;
  /** From 0 to 1. */
  share: number;
  role?: 'meter' | 'progressbar';
  tone?: Tone;
  className?: string;
}

export function Meter({ label, share, role = 'meter', tone = 'accent', className }: MeterProps): ReactNode {
  const percent = Math.min(100, Math.ceil(100 * share));
  return (
    <div
      role={role}
      aria-label={label}
      aria-valuenow={percent}
      className={clsx('h-1 rounded-full bg-line-strong/60', className)}
    >
      <div className={clsx('h-1 rounded-full transition-[width]', TONE_FILL[tone])} style={{ width: `${percent}%` }} />
    </div>
  );
}
