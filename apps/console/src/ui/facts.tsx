import type { ReactNode } from 'react';

export function Facts({ children }: { children: ReactNode }): ReactNode {
  return <dl className="grid grid-cols-[6.5rem_minmax(0,1fr)] items-baseline gap-x-3 gap-y-2.5 p-4">{children}</dl>;
}

export function Fact({ label, children }: { label: string; children: ReactNode }): ReactNode {
  return (
    <>
      <dt className="text-muted">{label}</dt>
      <dd className="wrap-anywhere">{children || <Absent />}</dd>
    </>
  );
}

/** Addresses or paths, one a line. */
export function codeLines(values: readonly (string | null | undefined)[]): ReactNode {
  const given = values.filter(Boolean);
  return (
    given.length > 0 &&
    given.map((value, index) => (
      <code key={index} className="block leading-5">
        {value}
      </code>
    ))
  );
}

export function Absent(): ReactNode {
  return <span className="text-faint">—</span>;
}
