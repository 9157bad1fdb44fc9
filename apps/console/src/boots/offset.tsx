import clsx from 'clsx';
import type { ReactNode } from 'react';
import { formatDuration, formatExactTime } from '../text/format.ts';

/** A moment, counted from the start of its boot. Steps are often milliseconds apart, so those are kept for a while. */
export function Offset({ at, start, className }: { at: number; start: number; className?: string }): ReactNode {
  const offset = Math.max(0, at - start);
  const exact = new Date(at).toISOString();
  return (
    <time
      dateTime={exact}
      title={formatExactTime(exact)}
      className={clsx('text-xs text-faint tabular-nums', className)}
    >
      +{offset < 100_000 ? `${(offset / 1000).toFixed(3)} s` : formatDuration(offset)}
    </time>
  );
}
