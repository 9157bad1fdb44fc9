'use client';

import { keepPreviousData, useMutation, useQuery } from '@tanstack/react-query';
import { Lock, ScrollText, ShieldCheck } from 'lucide-react';
import type { ReactNode } from 'react';
import { api, describeError, PAGE_SIZE } from '../api/client.ts';
import { useHasRole } from '../auth/session.ts';
import { useUrlParameter } from '../navigation/use-url-state.ts';
import { Button } from '../ui/button.tsx';
import { Callout } from '../ui/callout.tsx';
import { Card } from '../ui/card.tsx';
import { EmptyState, NoMatches } from '../ui/empty-state.tsx';
import { ExportButtons } from '../ui/export-buttons.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { PageHeader } from '../ui/page.tsx';
import { Pager } from '../ui/pager.tsx';
import { AuditFilters, clearAuditFilter, useAuditFilter } from './audit-filters.tsx';
import { EntryList } from './entry-list.tsx';
import { Verdict } from './verdict.tsx';

export function AuditPage(): ReactNode {
  if (useHasRole('admin')) return <AuditLog />;
  return (
    <Card>
      <EmptyState icon={Lock} title="The audit log is for administrators">
        The page of each machine, image and network shows its own changes.
      </EmptyState>
    </Card>
  );
}

function AuditLog(): ReactNode {
  const filter = useAuditFilter();
  const query = { ...filter, cursor: useUrlParameter('cursor'), limit: PAGE_SIZE };
  const entries = useQuery({
    queryKey: ['audit', 'list', query],
    queryFn: ({ signal }) => api('GET /audit', { query, signal }),
    placeholderData: keepPreviousData,
  });
  const verify = useMutation({ mutationFn: () => api('GET /audit/verify') });

  const empty = Object.values(filter).some(Boolean) ? (
    <NoMatches things="entries" onClear={clearAuditFilter} />
  ) : (
    <EmptyState icon={ScrollText} title="Nothing has happened yet">
      Add a machine or an image, and it appears here.
    </EmptyState>
  );

  return (
    <>
      <PageHeader
        title="Audit"
        description="Every change, sign-in and refusal, newest first."
        actions={
          <>
            <ExportButtons urlOf={(format) => api.urlOf('GET /audit/export', { query: { ...filter, format } })} />
            <Button icon={ShieldCheck} busy={verify.isPending} onClick={() => verify.mutate()}>
              Verify
            </Button>
          </>
        }
      />
      {verify.data && <Verdict verdict={verify.data} />}
      {verify.error && <Callout tone="bad">{describeError(verify.error)}</Callout>}
      <AuditFilters filter={filter} entries={entries.data?.items ?? []} />
      <Card>
        <Loaded query={entries}>{({ items }) => (items.length === 0 ? empty : <EntryList entries={items} />)}</Loaded>
      </Card>
      <Pager query={entries} />
    </>
  );
}
