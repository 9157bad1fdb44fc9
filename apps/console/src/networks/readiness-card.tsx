import type { Network, ReadinessCheck } from '@bootline/contract/client';
import { useState, type ReactNode } from 'react';
import { plural } from '../text/format.ts';
import { Badge } from '../ui/badge.tsx';
import { Button } from '../ui/button.tsx';
import { ToneIcon } from '../ui/callout.tsx';
import { Card } from '../ui/card.tsx';
import { Absent } from '../ui/facts.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { Stacked } from '../ui/table.tsx';
import { CHECK_TITLES, LEVEL_TONES, useNetworkReadiness, useReadinessFaults, worstFirst } from './readiness.ts';

export function ReadinessCard({ network, enabled }: { network: Network; enabled: boolean }): ReactNode {
  const report = useNetworkReadiness(network.id, enabled);
  return (
    <Card title="Readiness" action={report.data && <ReadinessBadge checks={report.data.checks} />}>
      <Loaded query={report}>{({ checks }) => <CheckList checks={worstFirst(checks)} />}</Loaded>
    </Card>
  );
}

/** For a row of the list. What is wrong with the whole server is wrong with every network. */
export function ReadinessSummary({ network }: { network: Network }): ReactNode {
  const all = useReadinessFaults().data?.checks;
  if (!all) return <Absent />;
  const checks = worstFirst(all.filter((check) => !check.network || check.network.id === network.id));
  const message = checks[0]?.message;
  return (
    <Stacked below={message && <span title={message}>{message}</span>}>
      <ReadinessBadge checks={checks} />
    </Stacked>
  );
}

function ReadinessBadge({ checks }: { checks: ReadinessCheck[] }): ReactNode {
  if (checks.some(({ level }) => level === 'error')) return <Badge tone="bad">Not ready</Badge>;
  const warnings = checks.filter(({ level }) => level === 'warning').length;
  return warnings > 0 ? <Badge tone="warn">{plural(warnings, 'warning')}</Badge> : <Badge tone="good">Ready</Badge>;
}

function CheckList({ checks }: { checks: ReadinessCheck[] }): ReactNode {
  const [expanded, setExpanded] = useState(false);
  const findings = checks.filter(({ level }) => level !== 'ok');
  const passed = checks.length - findings.length;
  return (
    <ul className="divide-y">
      {(expanded ? checks : findings).map(({ code, level, message, fix, network }, index) => (
        <li key={index} className="flex gap-2.5 px-4 py-2.5">
          <span role="img" aria-label={level}>
            <ToneIcon tone={LEVEL_TONES[level]} />
          </span>
          <div className="min-w-0 flex-1 wrap-anywhere">
            <p className="flex items-baseline justify-between gap-2">
              <span className="font-medium">{CHECK_TITLES[code]}</span>
              {!network && <span className="text-xs text-faint">Whole server</span>}
            </p>
            <p>{message}</p>
            {fix && <p className="mt-0.5 text-xs text-muted">{fix}</p>}
          </div>
        </li>
      ))}
      {passed > 0 && (
        <li className="p-1">
          <Button variant="quiet" className="w-full" aria-expanded={expanded} onClick={() => setExpanded(!expanded)}>
            {expanded ? 'Hide' : 'Show'} {plural(passed, 'check')} that passed
          </Button>
        </li>
      )}
    </ul>
  );
}
