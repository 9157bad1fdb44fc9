import { causeTitle, type Boot } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { ButtonLink } from '../ui/button.tsx';
import { Callout } from '../ui/callout.tsx';
import { RelativeTime } from '../ui/relative-time.tsx';
import { useBoot } from './queries.ts';
import { remedyFor, type Remedy } from './remedy.ts';
import { STATES } from './vocabulary.ts';

interface CauseCalloutProps {
  boot: Boot;
  /** Away from the boot's own page, it has to say which boot is meant. */
  asLastBoot?: boolean;
  more?: Remedy;
}

/** Why a boot failed, what to do, and the way to where that is done. */
export function CauseCallout({ boot, asLastBoot, more }: CauseCalloutProps): ReactNode {
  const { cause, state, startedAt } = boot;
  const detailed = useBoot(boot.id).data;
  if (!cause) return null;
  const watched = state === 'observed';
  const lead = watched ? 'It would have failed: ' : asLastBoot ? 'Its last boot failed: ' : '';
  const remedy = detailed && remedyFor(detailed);
  const actions = (
    <div className="flex flex-wrap gap-2">
      {remedy && (
        <ButtonLink variant="primary" href={remedy.href}>
          {remedy.label}
        </ButtonLink>
      )}
      {more && <ButtonLink href={more.href}>{more.label}</ButtonLink>}
    </div>
  );
  return (
    <Callout tone={watched ? 'warn' : STATES[state].tone} title={lead + causeTitle(cause.code)} action={actions}>
      <dl className="grid grid-cols-[auto_minmax(0,1fr)] gap-x-3 gap-y-1">
        {asLastBoot && (
          <>
            <dt className="text-muted">When</dt>
            <dd>
              <RelativeTime at={startedAt} />
            </dd>
          </>
        )}
        <dt className="text-muted">Evidence</dt>
        <dd>{cause.message}</dd>
        <dt className="text-muted">Fix</dt>
        <dd className="font-medium">{cause.fix}</dd>
      </dl>
    </Callout>
  );
}
