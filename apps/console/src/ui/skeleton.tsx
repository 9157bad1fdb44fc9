import clsx from 'clsx';
import type { ReactNode } from 'react';

export function Skeleton({ className }: { className: string }): ReactNode {
  return <span className={clsx('block animate-pulse rounded-sm bg-fill', className)} />;
}

export function SkeletonLines({ lines = 3 }: { lines?: number }): ReactNode {
  return (
    <div aria-busy className="space-y-3 p-4">
      {Array.from({ length: lines }, (_, line) => (
        <Skeleton key={line} className={line % 2 === 0 ? 'h-3 w-2/3' : 'h-3 w-2/5'} />
      ))}
    </div>
  );
}
