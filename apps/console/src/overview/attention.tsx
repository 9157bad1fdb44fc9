import { useState, type ReactNode } from 'react';
import { useBrake } from '../brake/queries.ts';
import { sourceConcerns, useSources } from '../import/sources.ts';
import { useReadinessFaults } from '../networks/readiness.ts';
import { Button } from '../ui/button.tsx';
import { ToneIcon } from '../ui/callout.tsx';
import { Card } from '../ui/card.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { RelativeTime } from '../ui/relative-time.tsx';
import { TextLink } from '../ui/text-link.tsx';
import { findConcerns, type Concern } from './concerns.ts';
import { failureConcerns } from './failures.ts';
import { useFailures } from './queries.ts';

const SHOWN_AT_FIRST = 4;

export function Attention(): ReactNode {
  const faults = useReadinessFaults();
  const failures = useFailures();
  const sources = useSources();

  // "All is well" may be said only once every source has answered.
  const awaited = [faults, failures, sources].find((query) => query.data === undefined);
  const concerns = [
    ...(faults.data ? findConcerns(faults.data.checks) : []),
    ...sourceConcerns(sources.data?.items ?? []),
    ...(failures.data ? failureConcerns(failures.data) : []),
  ];
  return (
    <Card title="Needs attention">
      <Loaded<unknown> query={awaited ?? faults}>{() => <ConcernList concerns={concerns} />}</Loaded>
    </Card>
  );
}

function ConcernList({ concerns }: { concerns: Concern[] }): ReactNode {
  const paused = useBrake().data?.paused;
  const [expanded, setExpanded] = useState(false);
  if (concerns.length === 0) {
    return (
      <p className="flex gap-2.5 px-4 py-3 text-muted">
        <ToneIcon tone={paused ? 'warn' : 'good'} />
        {paused ? 'Nothing but the emergency brake.' : 'Nothing. All is well.'}
      </p>
    );
  }
  return (
    <ul className="divide-y">
      {(expanded ? concerns : concerns.slice(0, SHOWN_AT_FIRST)).map((concern, index) => (
        <ConcernRow key={index} concern={concern} />
      ))}
      {concerns.length > SHOWN_AT_FIRST && (
        <li className="p-1">
          <Button variant="quiet" className="w-full" onClick={() => setExpanded(!expanded)}>
            {expanded ? 'Show fewer' : `Show ${concerns.length - SHOWN_AT_FIRST} more`}
          </Button>
        </li>
      )}
    </ul>
  );
}

function ConcernRow({ concern: { tone, title, detail, href, at } }: { concern: Concern }): ReactNode {
  return (
    <li className="flex gap-2.5 px-4 py-2.5">
      <ToneIcon tone={tone} />
      <div className="min-w-0 flex-1 wrap-anywhere">
        <p className="flex items-baseline justify-between gap-2">
          <span className="font-medium">
            {href ? (
              <TextLink plain href={href}>
                {title}
              </TextLink>
            ) : (
              title
            )}
          </span>
          <span className="text-xs text-faint">{at && <RelativeTime at={at} />}</span>
        </p>
        <p className="mt-0.5 text-xs text-muted">{detail}</p>
      </div>
    </li>
  );
}
