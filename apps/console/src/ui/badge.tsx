import clsx from 'clsx';
import type { ReactNode } from 'react';
import { TONE_FILL, TONE_TEXT, TONE_WASH, type Tone } from './tone.ts';

export function Badge({ tone = 'neutral', children }: { tone?: Tone; children: ReactNode }): ReactNode {
  return (
    <span
      className={clsx(
        'inline-flex h-5 shrink-0 items-center gap-1.5 rounded-sm px-1.5 text-xs font-medium tracking-normal whitespace-nowrap',
        TONE_TEXT[tone],
        TONE_WASH[tone],
      )}
    >
      {children}
    </span>
  );
}

export function Dot({ tone, pulsing }: { tone: Tone; pulsing?: boolean }): ReactNode {
  return <span className={clsx('size-1.5 shrink-0 rounded-full', TONE_FILL[tone], pulsing && 'animate-pulse')} />;
}

/** Short values, such as labels or models, side by side. */
export function Tags({ values }: { values: readonly string[] }): ReactNode {
  return (
    <span className="flex flex-wrap gap-1">
      {values.map((value, index) => (
        <span key={index} className="max-w-full truncate rounded-sm bg-fill px-1.5 py-0.5 text-xs">
          {value}
        </span>
      ))}
    </span>
  );
}
