'use client';

import { Activity } from 'lucide-react';
import type { ReactNode } from 'react';
import { api, PAGE_SIZE } from '../api/client.ts';
import { useHasRole } from '../auth/session.ts';
import { GUIDE_PATH } from '../navigation/paths.ts';
import { useUrlParameter } from '../navigation/use-url-state.ts';
import { TestBootDialog } from '../test-boot/test-boot-dialog.tsx';
import { TestBootReport } from '../test-boot/test-boot-report.tsx';
import { useTestBoot } from '../test-boot/use-test-boot.ts';
import { ButtonLink } from '../ui/button.tsx';
import { Card } from '../ui/card.tsx';
import { EmptyState, NoMatches } from '../ui/empty-state.tsx';
import { ExportButtons } from '../ui/export-buttons.tsx';
import { PageHeader } from '../ui/page.tsx';
import { Pager } from '../ui/pager.tsx';
import { BootFilters, clearBootFilter, useBootFilter } from './boot-filters.tsx';
import { BootTable } from './boot-table.tsx';
import { useBoots } from './queries.ts';

export function BootsPage(): ReactNode {
  const filter = useBootFilter();
  const boots = useBoots({ ...filter, cursor: useUrlParameter('cursor'), limit: PAGE_SIZE });
  const testBoot = useTestBoot();
  const isAdmin = useHasRole('admin');

  const empty = Object.values(filter).some(Boolean) ? (
    <NoMatches things="boots" onClear={clearBootFilter} />
  ) : (
    <EmptyState
      icon={Activity}
      title="No boots yet"
      action={isAdmin && <ButtonLink href={GUIDE_PATH}>Boot a machine</ButtonLink>}
    >
      Choose network boot in a PC&apos;s boot menu, start a Mac while holding N, or play a test boot. It appears here as
      it happens.
    </EmptyState>
  );

  return (
    <>
      <PageHeader
        title="Boots"
        description="Every attempt to start from the network, newest first."
        actions={
          <>
            <ExportButtons urlOf={(format) => api.urlOf('GET /boots/export', { query: { ...filter, format } })} />
            <TestBootDialog testBoot={testBoot} />
          </>
        }
      />
      <TestBootReport testBoot={testBoot} />
      <BootFilters filter={filter} sample={boots.data?.items[0]} />
      <Card>
        <BootTable label="Boots" query={boots} empty={empty} />
      </Card>
      <Pager query={boots} />
    </>
  );
}
