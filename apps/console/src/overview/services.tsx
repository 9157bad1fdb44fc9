import type { Status, WorkerStatus } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { MODES } from '../networks/modes.ts';
import { formatCode, formatCount } from '../text/format.ts';
import { Badge, Dot } from '../ui/badge.tsx';
import { Card } from '../ui/card.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { RelativeTime } from '../ui/relative-time.tsx';
import { SkeletonLines } from '../ui/skeleton.tsx';
import { TextLink } from '../ui/text-link.tsx';
import { WORKER_NAMES } from './concerns.ts';
import { useStatus } from './queries.ts';

export function Services(): ReactNode {
  return (
    <Card title="Services">
      <Loaded query={useStatus()} skeleton={<SkeletonLines lines={7} />}>
        {(status) => (
          <div className="divide-y *:px-4 *:py-3">
            <Interfaces status={status} />
            <ul className="space-y-2">
              {status.workers.map((worker) => (
                <Worker key={worker.name} worker={worker} />
              ))}
            </ul>
            <Drops workers={status.workers} />
            <p className="text-xs text-faint">
              v{status.version} · {status.database === 'embedded' ? 'PGlite' : 'PostgreSQL'} · started{' '}
              <RelativeTime at={status.startedAt} />
            </p>
          </div>
        )}
      </Loaded>
    </Card>
  );
}

function Interfaces({ status }: { status: Status }): ReactNode {
  if (status.loopbackOnly) {
    return (
      <p className="text-muted">
        <span className="font-medium text-ink">Loopback only.</span> To serve real machines, an administrator chooses an
        interface under <TextLink href="/networks">Networks</TextLink>.
      </p>
    );
  }
  return (
    <ul className="space-y-2">
      {status.interfaces.map(({ name, address, cidr, mode }) => (
        <li key={`${name} ${address}`} className="flex items-center gap-2" title={`${cidr}: ${MODES[mode].meaning}`}>
          <span className="font-medium">{name}</span>
          <code className="flex-1 truncate text-muted">{address}</code>
          <Badge tone={MODES[mode].tone}>{MODES[mode].label}</Badge>
        </li>
      ))}
    </ul>
  );
}

function Worker({ worker: { name, state, port } }: { worker: WorkerStatus }): ReactNode {
  const running = state === 'running';
  return (
    <li className="flex items-center gap-2">
      <Dot tone={running ? 'good' : 'bad'} />
      <span className="flex-1">{WORKER_NAMES[name]}</span>
      <span className={running ? 'sr-only' : 'text-xs text-bad'}>{formatCode(state)}</span>
      <code className="text-muted">
        {name === 'http' ? 'TCP' : 'UDP'} {port}
      </code>
    </li>
  );
}

function Drops({ workers }: { workers: WorkerStatus[] }): ReactNode {
  const drops = workers.flatMap(({ name, drops }) => drops.map((drop) => ({ ...drop, worker: name })));
  if (drops.length === 0) return <p className="text-muted">No packets dropped.</p>;
  return (
    <div>
      <h3 className="text-xs font-medium text-faint">Dropped packets</h3>
      <ul>
        {drops.map(({ worker, reason, count, lastMessage, lastAt }) => (
          <li key={`${worker} ${reason}`} className="mt-2">
            <p className="flex items-baseline gap-2">
              {formatCode(reason)}
              <span className="flex-1 text-xs whitespace-nowrap text-faint">
                {worker.toUpperCase()} · <RelativeTime at={lastAt} />
              </span>
              <span className="font-medium tabular-nums">{formatCount(count)}</span>
            </p>
            <p className="text-xs wrap-anywhere text-muted">{lastMessage}</p>
          </li>
        ))}
      </ul>
    </div>
  );
}
