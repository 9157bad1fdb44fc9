import type { UseQueryResult } from '@tanstack/react-query';
import { ChevronLeft, SearchX } from 'lucide-react';
import type { ReactNode } from 'react';
import { hasStatus } from '../api/client.ts';
import { ButtonLink } from './button.tsx';
import { Card } from './card.tsx';
import { EmptyState } from './empty-state.tsx';
import { Loaded } from './loaded.tsx';
import { SkeletonLines } from './skeleton.tsx';
import { TextLink } from './text-link.tsx';

interface PageHeaderProps {
  title: string;
  badges?: ReactNode;
  description?: ReactNode;
  actions?: ReactNode;
}

export function PageHeader({ title, badges, description, actions }: PageHeaderProps): ReactNode {
  return (
    <header className="mb-1 flex flex-wrap items-start justify-between gap-x-6 gap-y-3">
      <div className="min-w-0 flex-1 basis-64">
        <div className="flex min-h-8 flex-wrap items-center gap-x-2">
          <h1 className="mr-1 text-xl font-semibold tracking-tight wrap-anywhere">{title}</h1>
          {badges}
        </div>
        {description && <p className="wrap-anywhere text-muted">{description}</p>}
      </div>
      {actions && <div className="flex flex-wrap gap-2">{actions}</div>}
    </header>
  );
}

/** A wide column and a narrow one, which falls below it on a small screen unless a card has an `order`. */
export function Columns({ aside, children }: { aside: ReactNode; children: ReactNode }): ReactNode {
  return (
    <div className="grid grid-cols-1 items-start gap-4 xl:grid-cols-[minmax(0,1fr)_21rem]">
      <div className="contents flex-col gap-4 xl:flex">{children}</div>
      <div className="contents flex-col gap-4 xl:flex">{aside}</div>
    </div>
  );
}

interface DetailPageProps<Data> {
  list: { href: string; label: string };
  id: string | undefined;
  query: UseQueryResult<Data>;
  children: (data: Data) => ReactNode;
}

/** The frame of a page about one thing, which may be loading, failing or gone. */
export function DetailPage<Data>({ list, id, query, children }: DetailPageProps<Data>): ReactNode {
  let content: ReactNode;
  if (id === undefined || hasStatus(query.error, 404)) {
    content = (
      <Card className="mt-3">
        <EmptyState
          icon={SearchX}
          title="Not found"
          action={<ButtonLink href={list.href}>Go to {list.label}</ButtonLink>}
        >
          {query.error?.message ?? 'This address is incomplete. Choose from the list instead.'}
        </EmptyState>
      </Card>
    );
  } else {
    content = (
      <Loaded query={query} skeleton={<SkeletonLines lines={6} />}>
        {children}
      </Loaded>
    );
  }
  return (
    <>
      <BackLink {...list} />
      {content}
    </>
  );
}

export function BackLink({ href, label }: { href: string; label: string }): ReactNode {
  return (
    <TextLink plain href={href} className="-mb-3 -ml-1 flex items-center gap-0.5 self-start text-muted">
      <ChevronLeft />
      {label}
    </TextLink>
  );
}
