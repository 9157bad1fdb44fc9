'use client';

import type { ReactNode } from 'react';
import { useHasRole } from '../auth/session.ts';
import { BackupCard } from '../backup/backup-card.tsx';
import { RetentionCard } from '../retention/retention-card.tsx';
import { Columns, PageHeader } from '../ui/page.tsx';
import { LogsCard, MetricsCard, TracesCard } from './signal-cards.tsx';
import { Webhooks } from './webhooks.tsx';

export function SettingsPage(): ReactNode {
  const isAdmin = useHasRole('admin');
  return (
    <>
      <PageHeader
        title="Settings"
        description="Backups, how long history is kept, and what Bootline tells other systems."
      />
      <Columns
        aside={
          <>
            <RetentionCard />
            <TracesCard />
            <LogsCard />
          </>
        }
      >
        {isAdmin && <BackupCard />}
        {isAdmin && <Webhooks />}
        <MetricsCard />
      </Columns>
    </>
  );
}
