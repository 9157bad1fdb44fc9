import type { Network } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { formatCount, plural } from '../text/format.ts';
import { Badge } from '../ui/badge.tsx';
import { Absent } from '../ui/facts.tsx';
import { Meter } from '../ui/meter.tsx';
import { handsOutAddresses, MODES } from './modes.ts';
import { poolSize } from './pool.ts';

const NEARLY_FULL = 0.9;

/** The mode that is in force. */
export function ModeBadge({ network }: { network: Network }): ReactNode {
  const { label, tone } = MODES[network.effectiveMode];
  return <Badge tone={tone}>{label}</Badge>;
}

export function PoolUse({ network: { effectiveMode, pool, activeLeases } }: { network: Network }): ReactNode {
  if (!handsOutAddresses(effectiveMode)) return <Absent />;
  if (effectiveMode !== 'pool' || !pool) return <span className="text-muted">{plural(activeLeases, 'lease')}</span>;
  const share = activeLeases / poolSize(pool);
  return (
    <>
      <div className="mb-1.5 text-xs text-muted tabular-nums">
        {formatCount(activeLeases)} leased, pool of {formatCount(poolSize(pool))}
      </div>
      <Meter label="Pool use" share={share} tone={share >= NEARLY_FULL ? 'warn' : 'accent'} />
    </>
  );
}

export function describeLink({ link }: Network): string {
  return link ? `${link.name}, as ${link.address}` : 'a relay';
}
