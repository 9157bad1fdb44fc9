import type { BootEvent, BootWithEvents } from '@bootline/contract/client';
import { formatBytes, formatDuration } from '../text/format.ts';

/** Fewer harmless requests in a row than this are not worth folding away. */
const FOLD_FROM = 3;
const PAUSE_MS = 3000;
const MOST_TICKS = 5;
const SECOND = 1000;
const MINUTE = 60 * SECOND;
const HOUR = 60 * MINUTE;
const STEPS = [
  ...[1, 2, 5, 10, 20, 50, 100, 200, 500],
  ...[1, 2, 5, 10, 20, 30].map((count) => count * SECOND),
  ...[1, 2, 5, 10, 20, 30].map((count) => count * MINUTE),
];

export interface Axis {
  start: number;
  span: number;
  ticks: { offset: number; label: string }[];
}

export type Row =
  | { kind: 'event'; key: string; event: BootEvent; harmless: boolean }
  | { kind: 'probes' | 'log'; key: string; events: BootEvent[] }
  | { kind: 'pause'; key: string; milliseconds: number };

export const isLogLine = ({ type }: BootEvent): boolean => type === 'syslog';
export const firstAt = (events: BootEvent[]): number => Math.min(...events.map(({ at }) => Date.parse(at)));
export const lastAt = (events: BootEvent[]): number => Math.max(...events.map((event) => Date.parse(event.lastAt)));

/** A root image is read, and a log written, for as long as the system runs. Neither may squeeze the boot itself. */
export function axisOf(events: BootEvent[]): Axis {
  const start = firstAt(events);
  const steps = events.filter((event) => !isLogLine(event));
  const ends = steps.map((event) => Date.parse(event.transfer?.part === 'root' ? event.at : event.lastAt) - start);
  const needed = Math.max(1, Math.min(lastAt(events) - start, Math.max(10 * SECOND, 2 * Math.max(0, ...ends))));
  const step = STEPS.find((each) => each * MOST_TICKS >= needed) ?? Math.ceil(needed / MOST_TICKS / HOUR) * HOUR;
  const count = Math.ceil(needed / step);
  const ticks = Array.from({ length: count + 1 }, (_, index) => ({
    offset: index * step,
    label: tickLabel(index * step, step),
  }));
  return { start, span: count * step, ticks };
}

function tickLabel(offset: number, step: number): string {
  if (offset === 0) return '0';
  if (step >= HOUR) return `${offset / HOUR} h`;
  if (step >= MINUTE) return `${offset / MINUTE} min`;
  return step >= SECOND || offset >= SECOND ? `${offset / SECOND} s` : `${offset} ms`;
}

/** The log takes one row, however long it is, and so does a run of harmless requests. */
export function rowsOf({ events, cause, stage }: Pick<BootWithEvents, 'events' | 'cause' | 'stage'>): Row[] {
  const isHarmless = ({ level, transfer }: BootEvent): boolean => {
    if (level !== 'info' || !transfer) return false;
    if (transfer.outcome === 'size-probe') return true;
    // A Mac tries several names for its kernel, and the misses are harmless once one has been found.
    const found = stage === 'kernel' || stage === 'root' || stage === 'initrd';
    return transfer.outcome === 'missing' && (found || (transfer.part === null && cause?.code !== 'file-missing'));
  };
  const log = events.filter(isLogLine);
  const rows: Row[] = [];
  let heardAt = Infinity;
  for (const event of events) {
    const silence = Date.parse(event.at) - heardAt;
    heardAt = Math.max(rows.length > 0 ? heardAt : 0, Date.parse(event.lastAt));
    if (isLogLine(event) && event !== log[0]) continue;
    if (silence >= PAUSE_MS) rows.push({ kind: 'pause', key: `before ${event.id}`, milliseconds: silence });
    const previous = rows.at(-1);
    if (isLogLine(event)) rows.push({ kind: 'log', key: 'log', events: log });
    else if (!isHarmless(event)) rows.push({ kind: 'event', key: event.id, event, harmless: false });
    else if (previous?.kind === 'probes') previous.events.push(event);
    else rows.push({ kind: 'probes', key: event.id, events: [event] });
  }
  return rows.flatMap((row): Row[] =>
    row.kind === 'probes' && row.events.length < FOLD_FROM
      ? row.events.map((event) => ({ kind: 'event', key: event.id, event, harmless: true }))
      : [row],
  );
}

/** How much of its file has arrived, for a transfer that has not finished. A root image is never read whole. */
export function shareOf({ transfer }: BootEvent): number | undefined {
  if (!transfer?.size || transfer.part === 'root' || transfer.outcome === 'complete') return undefined;
  return transfer.bytes > 0 || transfer.outcome === 'running' ? Math.min(1, transfer.bytes / transfer.size) : undefined;
}

export function transferFigures(event: BootEvent, moving: boolean): string[] {
  const { transfer } = event;
  if (!transfer || (transfer.bytes === 0 && !transfer.size)) return [];
  const { bytes, size, outcome } = transfer;
  if (size && outcome === 'size-probe') return [formatBytes(size)];
  const partial = size !== null && bytes < size;
  const figures = [partial ? `${formatBytes(bytes)} of ${formatBytes(size)}` : formatBytes(bytes)];
  const share = shareOf(event);
  if (share !== undefined) figures.push(`${Math.floor(100 * share)}%`);
  const duration = Date.parse(event.lastAt) - Date.parse(event.at);
  if (bytes === 0 || duration <= 0) return figures;
  figures.push(formatDuration(duration), `${formatBytes((SECOND * bytes) / duration)}/s`);
  if (moving && share && share < 1) figures.push(`about ${formatDuration(duration / share - duration)} left`);
  return figures;
}
