import type { ReactNode } from 'react';

/** Something to type, inside a sentence. */
export function Code({ children }: { children: ReactNode }): ReactNode {
  return <code className="rounded-sm border bg-subtle px-1 py-px whitespace-nowrap text-ink">{children}</code>;
}
