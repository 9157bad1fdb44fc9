import { useState, type ReactNode } from 'react';
import { formatDuration, plural } from '../text/format.ts';
import { Button } from '../ui/button.tsx';
import { Meter } from '../ui/meter.tsx';
import { TextLink } from '../ui/text-link.tsx';

const SHOWN_AT_FIRST = 5;

interface Row {
  name: string;
  href: string;
  boots: number;
  meanMilliseconds: number;
}

/** A bar for each row. The rows come with the most booted first. */
export function BootTimes({ title, rows }: { title: string; rows: Row[] }): ReactNode {
  const [expanded, setExpanded] = useState(false);
  const shown = expanded ? rows : rows.slice(0, SHOWN_AT_FIRST);
  const longest = Math.max(1, ...shown.map(({ meanMilliseconds }) => meanMilliseconds));
  return (
    <figure aria-label={title} className="flex flex-col gap-2 px-4 py-3">
      <figcaption className="flex items-baseline justify-between font-medium">
        {title}
        <span className="text-xs font-normal text-faint">Average</span>
      </figcaption>
      {rows.length === 0 && <p className="text-muted">No real machine was served an image in this period.</p>}
      <ul className="flex flex-col gap-2">
        {shown.map(({ name, href, boots, meanMilliseconds }) => (
          <li key={href}>
            <p className="mb-1 flex items-baseline gap-2 whitespace-nowrap">
              <TextLink plain href={href} className="truncate">
                {name}
              </TextLink>
              <span className="flex-1 text-xs text-faint">{plural(boots, 'boot')}</span>
              <span className="tabular-nums">{formatDuration(meanMilliseconds)}</span>
            </p>
            <Meter label={`${name}, against the slowest`} share={meanMilliseconds / longest} />
          </li>
        ))}
      </ul>
      {rows.length > SHOWN_AT_FIRST && (
        <Button variant="quiet" className="-mb-2" onClick={() => setExpanded(!expanded)}>
          {expanded ? 'Show fewer' : `Show ${rows.length - SHOWN_AT_FIRST} more`}
        </Button>
      )}
    </figure>
  );
}
