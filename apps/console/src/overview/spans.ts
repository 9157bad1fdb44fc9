import type { BootStatistics } from '@bootline/contract/client';

const HOUR_MS = 3_600_000;

export interface Outcomes {
  succeeded: number;
  failed: number;
  /** Still booting, or only observed. */
  other: number;
}

export interface Span extends Outcomes {
  from: number;
  to: number;
}

/** Every hour or local day from the start of the statistics until now, empty ones too. */
export function spansOf({ since, hours }: BootStatistics, step: 'hour' | 'day', now: number): Span[] {
  const counted = hours.map(({ at, boots }) => ({ at: Date.parse(at), ...boots }));
  // The server's clock may be ahead of the browser's.
  const last = Math.max(now, counted.at(-1)?.at ?? 0);
  const spans: Span[] = [];
  for (let start = Date.parse(since); start <= last;) {
    const end = step === 'hour' ? start + HOUR_MS : nextDay(start);
    const span = { from: start, to: end, succeeded: 0, failed: 0, other: 0 };
    for (const hour of counted.filter(({ at }) => at >= span.from && at < end)) {
      span.succeeded += hour.served + hour.booted;
      span.failed += hour.stalled + hour.refused;
      span.other += hour.active + hour.observed;
    }
    spans.push(span);
    start = end;
  }
  return spans;
}

/** The server counts by whole hours of UTC, so in a zone such as India's a day begins at the first after midnight. */
function nextDay(time: number): number {
  return Math.ceil(new Date(time).setHours(24, 0, 0, 0) / HOUR_MS) * HOUR_MS;
}

export function totalOf(spans: Outcomes[]): Outcomes {
  const sum = (key: keyof Outcomes): number => spans.reduce((total, span) => total + span[key], 0);
  return { succeeded: sum('succeeded'), failed: sum('failed'), other: sum('other') };
}

/** In per cent of those that ended. Rounded down, so that 100 means that none failed. */
export function successRate({ succeeded, failed }: Outcomes): number | null {
  return succeeded + failed === 0 ? null : Math.floor((1000 * succeeded) / (succeeded + failed)) / 10;
}
