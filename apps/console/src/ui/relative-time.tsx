import { useSyncExternalStore, type ReactNode } from 'react';
import { formatAge, formatExactTime, formatWait } from '../text/format.ts';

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

/** `due` marks a time that is expected to lie ahead, such as the end of a lease. */
export function RelativeTime({ at, due }: { at: string; due?: boolean }): ReactNode {
  const age = useSyncExternalStore(onTick, () => {
    const elapsed = currentTick() - Date.parse(at);
    return due && elapsed < 0 ? formatWait(-elapsed) : formatAge(elapsed);
  });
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
