import type { GridCell } from '@bootline/contract/client';
import clsx from 'clsx';
import { Check, Minus, Star, X } from 'lucide-react';
import type { ReactNode } from 'react';

const STANDINGS = {
  assigned: { label: 'Assigned', icon: Check, look: 'border-transparent bg-accent-solid text-on-solid' },
  inherited: { label: 'Open, or by another rule', icon: Check, look: 'border-accent/40 bg-accent-soft text-accent' },
  withheld: { label: 'Assigned, but withheld', icon: X, look: 'border-warn-mark bg-warn-soft text-warn' },
  none: { label: 'Not offered', icon: undefined, look: 'border-line-strong bg-surface' },
  unfit: { label: 'Cannot run', icon: Minus, look: 'border-transparent text-faint' },
};

type Standing = keyof typeof STANDINGS;

export function standingOf({ fits, offered, assigned }: GridCell): Standing {
  if (assigned) return offered ? 'assigned' : 'withheld';
  if (!fits) return 'unfit';
  return offered ? 'inherited' : 'none';
}

export function CellMark({ standing }: { standing: Standing }): ReactNode {
  const { icon: Icon, look } = STANDINGS[standing];
  return (
    <span className={clsx('grid size-5 place-items-center rounded-sm border', look)}>
      {Icon && <Icon className="size-3.5 stroke-[2.5]" />}
    </span>
  );
}

/** Solid for the default in force; an outline in colour for one that was chosen here but is overruled. */
export function DefaultMark({
  isDefault,
  assignedDefault,
}: Pick<GridCell, 'isDefault' | 'assignedDefault'>): ReactNode {
  return (
    <Star
      className={clsx(isDefault && 'fill-current', isDefault || assignedDefault ? 'text-warn-mark' : 'text-faint')}
    />
  );
}

export function Legend(): ReactNode {
  return (
    <ul
      aria-label="Legend"
      className="flex flex-wrap gap-x-4 gap-y-2 text-xs text-muted *:flex *:items-center *:gap-1.5"
    >
      {(Object.keys(STANDINGS) as Standing[]).map((standing) => (
        <li key={standing}>
          <CellMark standing={standing} />
          {STANDINGS[standing].label}
        </li>
      ))}
      <li>
        <DefaultMark isDefault assignedDefault />
        Default
      </li>
      <li>
        <DefaultMark isDefault={false} assignedDefault />
        Default, but overruled
      </li>
    </ul>
  );
}
