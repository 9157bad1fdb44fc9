import type { BootStatistics } from '@bootline/contract/client';
import { memo, type ReactElement, type ReactNode } from 'react';
import { Bar, BarChart, CartesianGrid, Line, LineChart, ResponsiveContainer, Tooltip, XAxis, YAxis } from 'recharts';
import { formatCount } from '../text/format.ts';
import { Dot } from '../ui/badge.tsx';
import { spansOf, successRate, totalOf } from './spans.ts';

const HOURLY_UP_TO_MS = 2 * 86_400_000;
const SERIES = [
  { key: 'succeeded', name: 'Succeeded', tone: 'good', colour: 'var(--color-good-mark)' },
  { key: 'other', name: 'Other', tone: 'neutral', colour: 'var(--color-faint)' },
  { key: 'failed', name: 'Failed', tone: 'bad', colour: 'var(--color-bad-mark)' },
] as const;

const LABELS = {
  hour: new Intl.DateTimeFormat(undefined, { hour: 'numeric', minute: '2-digit' }),
  day: new Intl.DateTimeFormat(undefined, { month: 'short', day: 'numeric' }),
};
const compact = new Intl.NumberFormat('en', { notation: 'compact' });
const percent = (rate: unknown): string => (typeof rate === 'number' ? `${rate}%` : 'none');

const MARGIN = { top: 8, right: 8, bottom: 0, left: 0 };
const AXIS = { tick: { fill: 'var(--color-faint)', fontSize: 11 }, tickLine: false, axisLine: false };
const TOOLTIP = {
  isAnimationActive: false,
  separator: ': ',
  itemStyle: { color: 'var(--color-ink)', padding: 0 },
  contentStyle: { background: 'var(--color-raised)', borderColor: 'var(--color-line-strong)', borderRadius: 6 },
};

/** Memoised, since the page around it renders ten times a second while machines boot. */
export const TimeCharts = memo(function TimeCharts(props: { statistics: BootStatistics; now: number }): ReactNode {
  const { statistics, now } = props;
  const step = now - Date.parse(statistics.since) > HOURLY_UP_TO_MS ? 'day' : 'hour';
  const spans = spansOf(statistics, step, now).map((span) => ({ ...span, rate: successRate(span) }));
  const total = totalOf(spans);
  const label = (time: unknown): string => LABELS[step].format(Number(time));
  const frame = (
    <>
      <CartesianGrid vertical={false} stroke="var(--color-line)" />
      <XAxis dataKey="from" tickFormatter={label} minTickGap={24} {...AXIS} />
    </>
  );
  const legend = SERIES.filter(({ key }) => key !== 'other' || total.other > 0).map(({ key, name, tone }) => (
    <span key={key} className="flex items-center gap-1">
      <Dot tone={tone} />
      {formatCount(total[key])} {name.toLowerCase()}
    </span>
  ));

  return (
    <div className="grid grid-cols-1 @xl:grid-cols-2">
      <Chart title={`Boots per ${step}`} summary={legend}>
        <BarChart data={spans} margin={MARGIN} barCategoryGap="12%" aria-label={`Boots per ${step}`}>
          {frame}
          <YAxis width={38} allowDecimals={false} tickFormatter={(count: number) => compact.format(count)} {...AXIS} />
          <Tooltip {...TOOLTIP} labelFormatter={label} cursor={{ fill: 'var(--color-fill)' }} />
          {SERIES.map(({ key, name, colour }) => (
            <Bar key={key} dataKey={key} name={name} stackId="boots" fill={colour} isAnimationActive={false} />
          ))}
        </BarChart>
      </Chart>
      <Chart title="Success rate" summary={`${percent(successRate(total))} of the boots that ended`}>
        <LineChart data={spans} margin={MARGIN} aria-label="Success rate">
          {frame}
          <YAxis width={38} domain={[0, 100]} tickFormatter={percent} {...AXIS} />
          <Tooltip
            {...TOOLTIP}
            labelFormatter={label}
            formatter={percent}
            cursor={{ stroke: 'var(--color-line-strong)' }}
          />
          <Line
            dataKey="rate"
            name="Succeeded"
            stroke="var(--color-accent)"
            strokeWidth={1.5}
            dot={{ r: 1.5, fill: 'var(--color-accent)' }}
            isAnimationActive={false}
          />
        </LineChart>
      </Chart>
      <div className="sr-only">
        <table aria-label={`Boots per ${step}`}>
          <thead>
            <tr>
              {['Time', ...SERIES.map(({ name }) => name), 'Success rate'].map((heading) => (
                <th key={heading}>{heading}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {spans.map((span) => (
              <tr key={span.from}>
                <th scope="row">{label(span.from)}</th>
                {SERIES.map(({ key }) => (
                  <td key={key}>{span[key]}</td>
                ))}
                <td>{percent(span.rate)}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </div>
  );
});

function Chart({ title, summary, children }: { title: string; summary: ReactNode; children: ReactElement }): ReactNode {
  return (
    <figure aria-label={title} className="h-56 px-4 pt-3">
      <figcaption>
        <p className="font-medium">{title}</p>
        <p className="mb-1 flex gap-3 text-xs whitespace-nowrap text-muted">{summary}</p>
      </figcaption>
      <ResponsiveContainer height={168}>{children}</ResponsiveContainer>
    </figure>
  );
}
