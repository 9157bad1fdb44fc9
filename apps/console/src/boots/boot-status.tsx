import type { Boot } from '@bootline/contract/client';
import clsx from 'clsx';
import type { ReactNode } from 'react';
import { Badge, Dot } from '../ui/badge.tsx';
import { TONE_FILL } from '../ui/tone.ts';
import { progressOf } from './stages.ts';
import { STATES } from './vocabulary.ts';

export function StateBadge({ boot }: { boot: Boot }): ReactNode {
  const { label, tone } = STATES[boot.state];
  return (
    <Badge tone={tone}>
      <Dot tone={tone} pulsing={boot.state === 'active'} />
      {label}
    </Badge>
  );
}

export function TestBadge({ boot }: { boot: Boot }): ReactNode {
  return boot.test && <Badge>Test</Badge>;
}

/** One segment for each stage, filled as far as the boot has come. */
export function StageProgress({ boot, labelled }: { boot: Boot; labelled?: boolean }): ReactNode {
  const { names, reached, summary } = progressOf(boot);
  const colourOf = (index: number): string => {
    if (index <= reached) return TONE_FILL[STATES[boot.state].tone];
    return index === reached + 1 && boot.state === 'active' ? 'animate-pulse bg-accent/35' : 'bg-line-strong/60';
  };
  return (
    <div role="img" aria-label={summary} className={clsx('flex', labelled ? 'gap-1' : 'w-24 gap-0.5')}>
      {names.map((name, index) => (
        <div key={name} className="flex-1">
          <div className={clsx('rounded-full transition-colors', labelled ? 'h-1.5' : 'h-1', colourOf(index))} />
          {labelled && <p className={clsx('mt-2 text-xs', index <= reached ? 'font-medium' : 'text-faint')}>{name}</p>}
        </div>
      ))}
    </div>
  );
}
