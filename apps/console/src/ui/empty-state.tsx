import { CircleAlert, SearchX, type LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { describeError } from '../api/client.ts';
import { Button } from './button.tsx';

interface EmptyStateProps {
  icon: LucideIcon;
  title: string;
  /** What to do next. */
  children: ReactNode;
  action?: ReactNode;
}

export function EmptyState({ icon: Icon, title, children, action }: EmptyStateProps): ReactNode {
  return (
    <div className="flex flex-col items-center px-6 py-12 text-center">
      <span className="mb-3 grid size-10 place-items-center rounded-lg border bg-subtle text-muted">
        <Icon className="size-5" />
      </span>
      <p className="text-base font-semibold">{title}</p>
      <p className="mt-1 max-w-md wrap-anywhere text-muted">{children}</p>
      {action && <div className="mt-4">{action}</div>}
    </div>
  );
}

export function NoMatches({ things, onClear }: { things: string; onClear: () => void }): ReactNode {
  return (
    <EmptyState icon={SearchX} title={`No ${things} match`} action={<Button onClick={onClear}>Clear filters</Button>}>
      Try other words, or clear the filters to see them all.
    </EmptyState>
  );
}

export function ErrorState({ error, action }: { error: Error; action: ReactNode }): ReactNode {
  return (
    <div role="alert">
      <EmptyState icon={CircleAlert} title="This could not be loaded" action={action}>
        {describeError(error)}
      </EmptyState>
    </div>
  );
}
