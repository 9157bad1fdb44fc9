import clsx from 'clsx';
import Link from 'next/link';
import type { ReactNode } from 'react';
import { RULES_PATH } from '../navigation/paths.ts';
import { PageHeader } from '../ui/page.tsx';

const VIEWS = {
  grid: { href: '/entitlements', label: 'By model' },
  rules: { href: RULES_PATH, label: 'Rules' },
};

export function EntitlementsHeader({ view, actions }: { view: keyof typeof VIEWS; actions: ReactNode }): ReactNode {
  return (
    <>
      <PageHeader
        title="Entitlements"
        description="Who may boot what. A deny beats every allow, and the first matching rule with a default decides it."
        actions={actions}
      />
      <nav aria-label="Views" className="-mt-2 flex gap-5 border-b">
        {Object.entries(VIEWS).map(([id, { href, label }]) => (
          <Link
            key={id}
            href={href}
            aria-current={id === view ? 'page' : undefined}
            className={clsx(
              '-mb-px border-b-2 py-2 font-medium',
              id === view ? 'border-accent' : 'border-transparent text-muted hover:text-ink',
            )}
          >
            {label}
          </Link>
        ))}
      </nav>
    </>
  );
}
