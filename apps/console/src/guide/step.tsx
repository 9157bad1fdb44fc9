import clsx from 'clsx';
import { Check } from 'lucide-react';
import type { ReactNode } from 'react';

interface StepProps {
  number: number;
  title: string;
  done?: boolean;
  /** Left out while it has to wait for an earlier step. */
  children?: ReactNode;
}

export function Steps({ children }: { children: ReactNode }): ReactNode {
  return <ol className="flex flex-col gap-6 px-4 py-6 sm:px-8 sm:py-8">{children}</ol>;
}

export function Step({ number, title, done, children }: StepProps): ReactNode {
  return (
    <li aria-label={title} className="flex gap-3.5">
      <span
        className={clsx(
          'grid size-6 shrink-0 place-items-center rounded-full text-xs font-semibold',
          done ? 'bg-good-soft text-good' : 'bg-fill text-muted',
        )}
      >
        {done ? <Check role="img" aria-label="Done" className="size-3.5" /> : number}
      </span>
      <div className="min-w-0 flex-1">
        <h2 className={clsx('text-base leading-6 font-semibold', !children && 'text-faint')}>{title}</h2>
        {children && <div className="mt-0.5 flex flex-col gap-3 wrap-anywhere">{children}</div>}
      </div>
    </li>
  );
}
