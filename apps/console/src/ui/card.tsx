import clsx from 'clsx';
import type { ReactNode } from 'react';

interface CardProps {
  title?: string;
  /** A few words beside the title. */
  note?: ReactNode;
  action?: ReactNode;
  className?: string;
  children: ReactNode;
}

export function Card({ title, note, action, className, children }: CardProps): ReactNode {
  return (
    <section
      aria-label={title}
      className={clsx('min-w-0 overflow-clip rounded-lg border bg-surface shadow-card', className)}
    >
      {title && (
        <header className="flex h-11 items-center gap-2 border-b px-4">
          <h2 className="truncate font-semibold">{title}</h2>
          <span className="min-w-0 flex-1 truncate text-faint">{note}</span>
          {action}
        </header>
      )}
      {children}
    </section>
  );
}

/** What a card says when it has nothing to list, or a remark under its list. */
export function CardNote({ children }: { children: ReactNode }): ReactNode {
  return <p className="px-4 py-3 wrap-anywhere text-muted">{children}</p>;
}
