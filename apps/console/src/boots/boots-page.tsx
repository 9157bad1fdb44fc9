'use client';

import { Activity } from 'lucide-react';
import type { ReactNode } from 'react';
import { PAGE_SIZE } from '../api/client.ts';
import { setFilters, useUrlParameter } from '../navigation/use-url-state.ts';
import { TestBootDialog } from '../test-boot/test-boot-dialog.tsx';
import { TestBootReport } from '../test-boot/test-boot-report.tsx';
import { useTestBoot } from '../test-boot/use-test-boot.ts';
import { Card } from '../ui/card.tsx';
import { EmptyState, NoMatches } from '../ui/empty-state.tsx';
import { Select } from '../ui/field.tsx';
import { PageHeader } from '../ui/page.tsx';
import { Pager } from '../ui/pager.tsx';
import { SearchBox } from '../ui/search-box.tsx';
import { BootTable } from './boot-table.tsx';
import { useBoots } from './queries.ts';
import { isBootState, STATES } from './vocabulary.ts';

export function BootsPage(): ReactNode {
  const q = useUrlParameter('q');
  const askedState = useUrlParameter('state');
  const state = isBootState(askedState) ? askedState : undefined;
  const boots = useBoots({ q, state, cursor: useUrlParameter('cursor'), limit: PAGE_SIZE });
  const testBoot = useTestBoot();

  const empty =
    q || state ? (
      <NoMatches things="boots" onClear={() => setFilters({ q: undefined, state: undefined })} />
    ) : (
      <EmptyState icon={Activity} title="No boots yet">
        Choose network boot in a PC&apos;s boot menu, start a Mac while holding N, or play a test boot. It appears here
        as it happens.
      </EmptyState>
    );

  return (
    <>
      <PageHeader
        title="Boots"
        description="Every attempt to start from the network, newest first."
        actions={<TestBootDialog testBoot={testBoot} />}
      />
      <TestBootReport testBoot={testBoot} />
      <div className="flex gap-2">
        <SearchBox label="Search boots" placeholder="Name, model, MAC or image" />
        <Select aria-label="State" value={state ?? ''} onChange={(event) => setFilters({ state: event.target.value })}>
          <option value="">All states</option>
          {Object.entries(STATES).map(([value, { label }]) => (
            <option key={value} value={value}>
              {label}
            </option>
          ))}
        </Select>
      </div>
      <Card>
        <BootTable label="Boots" query={boots} empty={empty} />
      </Card>
      <Pager query={boots} />
    </>
  );
}
