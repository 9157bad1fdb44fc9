import type { Source } from '@bootline/contract/client';
import { useState, type ReactNode } from 'react';
import { formatCount, plural } from '../text/format.ts';
import { Badge } from '../ui/badge.tsx';
import { Button } from '../ui/button.tsx';
import { ToneIcon } from '../ui/callout.tsx';
import { Card, CardNote } from '../ui/card.tsx';
import { Code } from '../ui/code.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { RelativeTime } from '../ui/relative-time.tsx';
import { TextLink } from '../ui/text-link.tsx';
import { problemText, useSources } from './sources.ts';
import { formatName } from './vocabulary.ts';

const SHOWN_AT_FIRST = 3;

const STATES: Record<Source['state'], ReactNode> = {
  ok: <Badge tone="good">In step</Badge>,
  partial: <Badge tone="warn">Partly held back</Badge>,
  failing: <Badge tone="bad">Keeping the last good state</Badge>,
};

export function SourcesCard(): ReactNode {
  return (
    <Card title="Watched sources">
      <Loaded query={useSources()}>
        {({ items }) =>
          items.length === 0 ? (
            <CardNote>
              To keep a file in charge of its machines, start the server with <Code>--source FILE</Code>. Bootline
              follows each edit, and those machines are read-only here.
            </CardNote>
          ) : (
            <ul className="divide-y">
              {items.map((source) => (
                <SourceRow key={source.id} source={source} />
              ))}
            </ul>
          )
        }
      </Loaded>
    </Card>
  );
}

function SourceRow({ source }: { source: Source }): ReactNode {
  const { id, format, state, machines, readAt, problems, problemCount } = source;
  const [expanded, setExpanded] = useState(false);
  const shown = expanded ? problems : problems.slice(0, SHOWN_AT_FIRST);
  return (
    <li className="flex flex-col gap-2 px-4 py-3">
      <div className="flex flex-wrap items-start justify-between gap-x-4 gap-y-1">
        <div className="min-w-0">
          <code className="font-medium wrap-anywhere">{id}</code>
          <p className="text-xs text-muted">
            <TextLink href={`/machines?source=${encodeURIComponent(id)}`}>{plural(machines, 'machine')}</TextLink>
            {format && ` · ${formatName(format)}`}
            {readAt && (
              <>
                {' · read '}
                <RelativeTime at={readAt} />
              </>
            )}
          </p>
        </div>
        {STATES[state]}
      </div>
      {shown.map((problem, index) => (
        <p key={index} className="flex gap-2.5 wrap-anywhere">
          <ToneIcon tone={problem.severity === 'error' ? 'bad' : 'warn'} />
          {problemText(problem)}
        </p>
      ))}
      {expanded && problemCount > shown.length && (
        <p className="text-muted">And {formatCount(problemCount - shown.length)} more.</p>
      )}
      {problems.length > SHOWN_AT_FIRST && (
        <Button variant="quiet" className="-ml-3 self-start" onClick={() => setExpanded(!expanded)}>
          {expanded ? 'Show fewer' : `Show ${problems.length - SHOWN_AT_FIRST} more`}
        </Button>
      )}
    </li>
  );
}
