import type { BootEvent, BootWithEvents } from '@bootline/contract/client';
import clsx from 'clsx';
import { ChevronRight } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { formatCode, formatCount, formatDuration, plural } from '../text/format.ts';
import { Badge } from '../ui/badge.tsx';
import { Meter } from '../ui/meter.tsx';
import { TONE_FILL, TONE_TEXT, type Tone } from '../ui/tone.ts';
import { LOG_ANCHOR, linesIn } from './machine-log.tsx';
import { Offset } from './offset.tsx';
import { type Axis, axisOf, firstAt, lastAt, rowsOf, shareOf, transferFigures } from './waterfall-layout.ts';

const COLUMNS =
  'grid grid-cols-[4rem_minmax(0,1fr)] gap-x-3 px-4 @3xl:grid-cols-[5rem_3rem_minmax(0,1fr)_40%] @3xl:pr-6';
const TRACK = 'relative col-start-2 @3xl:col-start-4';

/** Each event on a line, with a bar that places it between the first packet and the last byte. */
export function Waterfall({ boot }: { boot: BootWithEvents }): ReactNode {
  if (boot.events.length === 0) return null;
  const axis = axisOf(boot.events);
  return (
    <div className="@container">
      <AxisLabels axis={axis} />
      <ol className="divide-y">
        {rowsOf(boot).map((row) => {
          switch (row.kind) {
            case 'event':
              return (
                <EventRow key={row.key} event={row.event} harmless={row.harmless} axis={axis} live={!boot.cause} />
              );
            case 'probes':
              return <ProbeRows key={row.key} events={row.events} axis={axis} />;
            case 'log':
              return <LogRow key={row.key} events={row.events} axis={axis} />;
            case 'pause':
              return <Remark key={row.key}>Quiet for {formatDuration(row.milliseconds)}</Remark>;
          }
        })}
        {boot.state === 'stalled' && <Remark>It got no further.</Remark>}
      </ol>
    </div>
  );
}

const percent = (offset: number, { span }: Axis): string => `${(100 * Math.min(offset, span)) / span}%`;

function AxisLabels({ axis }: { axis: Axis }): ReactNode {
  return (
    <div aria-hidden className={clsx(COLUMNS, 'h-8 items-center border-b bg-subtle text-xs font-medium text-muted')}>
      <span>Time</span>
      <span className="col-span-2 hidden @3xl:block">Step</span>
      <div className={clsx(TRACK, 'h-4 tabular-nums')}>
        {axis.ticks.map(({ offset, label }) => (
          <span
            key={offset}
            className="absolute -translate-x-1/2 whitespace-nowrap last:-translate-x-2/3 @max-xl:not-first:not-last:hidden"
            style={{ left: percent(offset, axis) }}
          >
            {label}
          </span>
        ))}
      </div>
    </div>
  );
}

interface LineProps {
  events: BootEvent[];
  axis: Axis;
  tone: Tone;
  children: ReactNode;
}

function Line({ events, axis, tone, children }: LineProps): ReactNode {
  const [from, to] = [firstAt(events) - axis.start, lastAt(events) - axis.start];
  const protocol = formatCode(events[0]?.protocol ?? '');
  // A request that was repeated is a few instants, and must not look like a download.
  const solid = from === to || events.some(({ transfer }) => transfer?.bytes);
  return (
    <li className={clsx(COLUMNS, 'hover:bg-subtle')}>
      <Offset at={axis.start + from} start={axis.start} className="py-2.5" />
      <span className="hidden py-2.5 text-xs text-faint @3xl:block">{protocol}</span>
      <div className="min-w-0 py-2">{children}</div>
      <div aria-hidden className={clsx(TRACK, 'min-h-4')}>
        {axis.ticks.map(({ offset }) => (
          <div
            key={offset}
            className="absolute inset-y-0 hidden border-l @3xl:block"
            style={{ left: percent(offset, axis) }}
          />
        ))}
        <div
          title={to > from ? formatDuration(to - from) : undefined}
          className={clsx(
            'absolute top-0 -ml-1 box-content h-2 rounded-full pr-2 transition-[left,width] duration-300 @3xl:top-3.5',
            TONE_FILL[tone],
            !solid && 'opacity-45',
            to > axis.span && 'mask-r-from-60%',
          )}
          style={{
            left: percent(from, axis),
            width: percent(Math.min(to, axis.span) - Math.min(from, axis.span), axis),
          }}
        />
      </div>
    </li>
  );
}

interface EventRowProps {
  event: BootEvent;
  axis: Axis;
  harmless: boolean;
  /** The boot has not been given up on. */
  live: boolean;
}

function EventRow({ event, axis, harmless, live }: EventRowProps): ReactNode {
  const { level, transfer, count } = event;
  const moving = live && transfer?.outcome === 'running';
  const tone = toneOf(event, moving);
  const figures = transferFigures(event, moving);
  const share = shareOf(event);
  const retransmissions = transfer?.retransmissions ?? 0;
  return (
    <Line events={[event]} axis={axis} tone={tone}>
      <div className="flex flex-wrap items-center gap-x-2 gap-y-1">
        <p className={clsx('wrap-anywhere', harmless ? 'text-faint' : level !== 'info' && TONE_TEXT[tone])}>
          {event.message}
        </p>
        {harmless && <Badge>Harmless</Badge>}
        {count > 1 && <Badge>{transfer ? plural(count, 'request') : `${formatCount(count)} times`}</Badge>}
        {retransmissions > 0 && <Badge tone="warn">{plural(retransmissions, 'retransmission')}</Badge>}
      </div>
      {figures.length > 0 && <p className="text-xs text-faint tabular-nums">{figures.join(' · ')}</p>}
      {transfer && share !== undefined && (
        <Meter role="progressbar" label={transfer.file} share={share} tone={tone} className="mt-1.5 max-w-sm" />
      )}
    </Line>
  );
}

function toneOf({ level, transfer }: BootEvent, moving: boolean): Tone {
  if (level !== 'info') return level === 'error' ? 'bad' : 'warn';
  if (transfer?.outcome === 'running') return moving ? 'accent' : 'warn';
  return transfer?.outcome === 'complete' ? 'good' : 'neutral';
}

function ProbeRows({ events, axis }: Pick<LineProps, 'events' | 'axis'>): ReactNode {
  const [open, setOpen] = useState(false);
  return (
    <>
      <Line events={events} axis={axis} tone="neutral">
        <button
          type="button"
          aria-expanded={open}
          onClick={() => setOpen(!open)}
          className="flex flex-wrap items-center gap-x-2 rounded-sm text-left text-faint hover:text-ink"
        >
          It probed for {plural(events.length, 'file')}. <Badge>Harmless</Badge>
          <ChevronRight className={clsx('transition-transform', open && 'rotate-90')} />
        </button>
      </Line>
      {open && events.map((event) => <EventRow key={event.id} event={event} axis={axis} harmless live={false} />)}
    </>
  );
}

function LogRow({ events, axis }: Pick<LineProps, 'events' | 'axis'>): ReactNode {
  const errors = linesIn(events.filter(({ level }) => level === 'error'));
  return (
    <Line events={events} axis={axis} tone="neutral">
      <p className="flex flex-wrap items-center gap-x-2">
        <span>
          It logged{' '}
          <a href={`#${LOG_ANCHOR}`} className="text-accent hover:underline">
            {plural(linesIn(events), 'line')}
          </a>
          .
        </span>
        {errors > 0 && <Badge tone="bad">{plural(errors, 'error')}</Badge>}
      </p>
    </Line>
  );
}

function Remark({ children }: { children: ReactNode }): ReactNode {
  return (
    <li className={clsx(COLUMNS, 'bg-subtle py-1 text-xs text-faint')}>
      <span className="col-start-2 @3xl:col-start-3">{children}</span>
    </li>
  );
}
