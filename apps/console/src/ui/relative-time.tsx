import { useSyncExternalStore, type ReactNode } from 'react';
import { formatAge, formatExactTime } from '../text/format.ts';

const TICK_MS = 5000;
const listeners = new Set<() => void>();
let clock: ReturnType<typeof setInterval> | undefined;

/** One timer serves every time on the page. */
function onTick(listener: () => void): () => void {
  if (listeners.size === 0) clock = setInterval(() => listeners.forEach((notify) => notify()), TICK_MS);
  listeners.add(listener);
  return () => {
    listeners.delete(listener);
    if (listeners.size === 0) clearInterval(clock);
  };
}

const currentTick = (): number => Math.floor(Date.now() / TICK_MS) * TICK_MS;

export function RelativeTime({ at }: { at: string }): ReactNode {
  const age = useSyncExternalStore(onTick, () => formatAge(currentTick() - Date.parse(at)));
  return (
    <time dateTime={at} title={formatExactTime(at)} className="whitespace-nowrap">
      {age}
    </time>
  );
}

/** Where there is room, the exact time is written out too: a phone has no pointer to hover with. */
export function FullTime({ at }: { at: string }): ReactNode {
  return (
    <>
      <RelativeTime at={at} />
      <span className="block text-xs text-faint">{formatExactTime(at)}</span>
    </>
  );
}
