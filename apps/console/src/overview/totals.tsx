import type { BootState, Overview } from '@bootline/contract/client';
import Link from 'next/link';
import type { ReactNode } from 'react';
import { STATES } from '../boots/vocabulary.ts';
import { formatCount } from '../text/format.ts';
import { Dot } from '../ui/badge.tsx';
import { Card } from '../ui/card.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { Skeleton } from '../ui/skeleton.tsx';
import type { Tone } from '../ui/tone.ts';
import { useOverview } from './queries.ts';

interface Tile {
  label: string;
  href: string;
  tone?: Tone;
  count: (overview: Overview) => number;
  note: (overview: Overview) => string;
}

const inLastDay = (): string => 'in 24 hours';

function stateTile(state: BootState): Tile {
  const { label, tone } = STATES[state];
  return { label, tone, href: `/boots?state=${state}`, count: ({ lastDay }) => lastDay[state], note: inLastDay };
}

const TILES: Tile[] = [
  {
    label: 'Boots',
    href: '/boots',
    count: ({ lastDay }) => Object.values(lastDay).reduce((sum, count) => sum + count, 0),
    note: inLastDay,
  },
  ...(['served', 'booted', 'stalled', 'refused'] as const).map(stateTile),
  { label: 'Machines', href: '/machines', count: ({ machines }) => machines, note: () => 'known' },
  {
    label: 'Images',
    href: '/images',
    count: ({ images }) => images.offered,
    note: ({ images }) => (images.offered === images.total ? 'on offer' : `of ${formatCount(images.total)} on offer`),
  },
];

export function Totals(): ReactNode {
  return (
    <Card>
      <Loaded query={useOverview()} skeleton={<Tiles />}>
        {(overview) => <Tiles overview={overview} />}
      </Loaded>
    </Card>
  );
}

function Tiles({ overview }: { overview?: Overview }): ReactNode {
  return (
    <div className="grid grid-cols-3 gap-px bg-line lg:grid-cols-7">
      {TILES.map(({ label, href, tone, count, note }) => (
        <Link
          key={label}
          href={href}
          prefetch={false}
          className="bg-surface px-4 py-3 -outline-offset-2 hover:bg-subtle max-lg:first:col-span-3"
        >
          <span className="flex items-center gap-1.5 font-medium text-muted">
            {tone && <Dot tone={tone} />}
            {label}
          </span>
          <span className="mt-1 flex h-8 items-center text-2xl font-semibold tracking-tight">
            {overview ? formatCount(count(overview)) : <Skeleton className="h-6 w-10" />}
          </span>
          <span className="block h-4 truncate text-xs text-faint">{overview && note(overview)}</span>
        </Link>
      ))}
    </div>
  );
}
