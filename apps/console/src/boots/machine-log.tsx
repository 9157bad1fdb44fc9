import type { BootEvent } from '@bootline/contract/client';
import clsx from 'clsx';
import type { ReactNode } from 'react';
import { setUrlParameters, useUrlParameter } from '../navigation/use-url-state.ts';
import { formatCount, plural } from '../text/format.ts';
import { Badge } from '../ui/badge.tsx';
import { Card } from '../ui/card.tsx';
import { Toggles } from '../ui/toggles.tsx';
import { Offset } from './offset.tsx';

export const LOG_ANCHOR = 'log';
const LEVEL_TEXT = { info: '', warning: 'text-warn', error: 'text-bad' };

export const linesIn = (events: BootEvent[]): number => events.reduce((sum, { count }) => sum + count, 0);

/** What the machine sent to the syslog receiver. */
export function MachineLog({ lines, start }: { lines: BootEvent[]; start: number }): ReactNode {
  const problems = lines.filter(({ level }) => level !== 'info');
  const narrowed = useUrlParameter('log') === 'problems' && problems.length > 0;
  const filter = (
    <Toggles
      options={[{ value: 'problems', label: 'Problems only' }]}
      chosen={narrowed ? ['problems'] : []}
      onChange={([log]) => setUrlParameters({ log })}
    />
  );
  return (
    <Card title="Machine's log" note={plural(linesIn(lines), 'line')} action={problems.length > 0 && filter}>
      {/* A reversed column starts scrolled to its end, and stays there as lines arrive. */}
      <div
        id={LOG_ANCHOR}
        tabIndex={0}
        className="flex max-h-96 scroll-mt-16 flex-col-reverse overflow-y-auto -outline-offset-2"
      >
        <ol className="py-2">
          {(narrowed ? problems : lines).map(({ id, at, level, message, count }) => (
            <li
              key={id}
              className="grid grid-cols-[4rem_minmax(0,1fr)] items-baseline gap-x-3 px-4 hover:bg-subtle sm:grid-cols-[5rem_minmax(0,1fr)]"
            >
              <Offset at={Date.parse(at)} start={start} />
              <p className={clsx('wrap-anywhere', LEVEL_TEXT[level])}>
                {level !== 'info' && <span className="sr-only">{level}: </span>}
                <code className="whitespace-pre-wrap">{message}</code>{' '}
                {count > 1 && <Badge>×{formatCount(count)}</Badge>}
              </p>
            </li>
          ))}
        </ol>
      </div>
    </Card>
  );
}
