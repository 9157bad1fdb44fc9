import type { BootStatistics } from '@bootline/contract/client';
import { lazy, Suspense, type ReactNode } from 'react';
import { bootsPath } from '../boots/boots-path.ts';
import { setUrlParameters, useUrlParameter } from '../navigation/use-url-state.ts';
import { Card, CardNote } from '../ui/card.tsx';
import { Select } from '../ui/field.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { BootTimes } from './boot-times.tsx';
import { useStatistics } from './queries.ts';

// The chart library is nearly half the size of everything else on the first page.
const TimeCharts = lazy(async () => ({ default: (await import('./time-charts.tsx')).TimeCharts }));

const PERIODS = [1, 7, 30, 90];
const ROOM_FOR_CHARTS = <div className="h-112 @xl:h-56" />;

export function Trends(): ReactNode {
  const asked = Number(useUrlParameter('days'));
  const days = PERIODS.includes(asked) ? asked : 1;
  const statistics = useStatistics(days);
  const period = (
    <Select
      aria-label="Period"
      value={days}
      onChange={({ target }) => setUrlParameters({ days: target.value === '1' ? undefined : target.value })}
      className="-mr-2"
    >
      {PERIODS.map((each) => (
        <option key={each} value={each}>
          Last {each === 1 ? '24 hours' : `${each} days`}
        </option>
      ))}
    </Select>
  );
  return (
    <Card title="Trends" action={period} className="@container">
      <Loaded query={statistics} skeleton={ROOM_FOR_CHARTS}>
        {(data) => <Charts statistics={data} now={statistics.dataUpdatedAt} />}
      </Loaded>
    </Card>
  );
}

function Charts({ statistics, now }: { statistics: BootStatistics; now: number }): ReactNode {
  const { since, hours, models, images } = statistics;
  if (hours.length === 0) return <CardNote>Nothing booted in this period. Choose a longer one.</CardNote>;
  return (
    <>
      <Suspense fallback={ROOM_FOR_CHARTS}>
        <TimeCharts statistics={statistics} now={now} />
      </Suspense>
      <div className="grid grid-cols-1 border-t @xl:grid-cols-2">
        <BootTimes
          title="Boot time by model"
          rows={models.map(({ model, ...time }) => ({ ...time, name: model, href: bootsPath({ model, since }) }))}
        />
        <BootTimes
          title="Boot time by image"
          rows={images.map(({ imageId, imageName, ...time }) => ({
            ...time,
            name: imageName,
            href: bootsPath({ imageId, since }),
          }))}
        />
      </div>
    </>
  );
}
