import type { BootEvent } from '@bootline/contract/client';
import clsx from 'clsx';
import type { ReactNode } from 'react';
import { formatBytes, formatCode, formatCount, formatDuration, formatExactTime, plural } from '../text/format.ts';
import { Badge } from '../ui/badge.tsx';
import { TONE_FILL, TONE_TEXT, type Tone } from '../ui/tone.ts';

const ROW = 'grid grid-cols-[3.5rem_minmax(0,1fr)] gap-x-3 px-4 @xl:grid-cols-[4.5rem_minmax(0,1fr)_28%]';

/** Each event on a line, with a bar that places it between the first packet and the last byte. */
export function Waterfall({ events }: { events: BootEvent[] }): ReactNode {
  const start = Math.min(...events.map((event) => Date.parse(event.at)));
  const span = Math.max(1, ...events.map((event) => Date.parse(event.lastAt) - start));
  return (
    <div className="@container">
      <div aria-hidden className={clsx(ROW, 'h-8 items-center border-b bg-subtle text-xs font-medium text-muted')}>
        <span>Time</span>
        <span>Event</span>
        <span className="hidden justify-between @xl:flex">
          <span>0</span>
          {formatDuration(span)}
        </span>
      </div>
      <ol className="divide-y">
        {events.map((event) => (
          <EventRow key={event.id} event={event} start={start} span={span} />
        ))}
      </ol>
    </div>
  );
}

function EventRow({ event, start, span }: { event: BootEvent; start: number; span: number }): ReactNode {
  const offset = Date.parse(event.at) - start;
  const duration = Date.parse(event.lastAt) - Date.parse(event.at);
  const tone = toneOf(event);
  const retransmissions = event.transfer?.retransmissions ?? 0;
  return (
    <li className={clsx(ROW, 'py-2.5')}>
      <time dateTime={event.at} title={formatExactTime(event.at)} className="pt-0.5 text-xs text-faint tabular-nums">
        +{formatDuration(offset)}
      </time>
      <div>
        <p className={clsx('wrap-anywhere', event.level !== 'info' && TONE_TEXT[tone])}>{event.message}</p>
        <p className="flex min-h-5 flex-wrap items-center gap-x-2 gap-y-1 text-xs text-faint tabular-nums">
          {[formatCode(event.protocol), ...transferFigures(event, duration)].join(' · ')}
          {event.count > 1 && <Badge>{formatCount(event.count)} times</Badge>}
          {retransmissions > 0 && <Badge tone="warn">{plural(retransmissions, 'retransmission')}</Badge>}
        </p>
      </div>
      <div aria-hidden className="col-start-2 mt-1.5 h-2 rounded-full bg-fill pr-2 @xl:col-start-3">
        {/* The track's padding leaves room for the round end of a bar, which is all that an instant has. */}
        <div
          className={clsx('box-content h-2 rounded-full pr-2', TONE_FILL[tone])}
          style={{ marginLeft: `${(100 * offset) / span}%`, width: `${(100 * duration) / span}%` }}
        />
      </div>
    </li>
  );
}

function toneOf({ level, transfer }: BootEvent): Tone {
  if (level !== 'info') return level === 'error' ? 'bad' : 'warn';
  if (transfer?.outcome === 'running') return 'accent';
  return transfer?.outcome === 'complete' ? 'good' : 'neutral';
}

function transferFigures({ transfer }: BootEvent, duration: number): string[] {
  if (!transfer || (transfer.bytes === 0 && !transfer.size)) return [];
  const { bytes, size } = transfer;
  if (bytes === 0 && size && transfer.outcome === 'size-probe') return [formatBytes(size)];
  const partial = size !== null && bytes < size;
  const figures = [partial ? `${formatBytes(bytes)} of ${formatBytes(size)}` : formatBytes(bytes)];
  // A Mac reads only the parts of its root image that it needs, so a finished read has no share to show.
  if (partial && transfer.outcome !== 'complete') figures.push(`${Math.floor((100 * bytes) / size)}%`);
  if (bytes > 0 && duration > 0) figures.push(formatDuration(duration), `${formatBytes((1000 * bytes) / duration)}/s`);
  return figures;
}
