'use client';

import type { ReactNode } from 'react';
import { useHasRole } from '../auth/session.ts';
import { BootTable } from '../boots/boot-table.tsx';
import { useBoots } from '../boots/queries.ts';
import { BrakeCard } from '../brake/brake-card.tsx';
import { GUIDE_PATH } from '../navigation/paths.ts';
import { TestBootDialog } from '../test-boot/test-boot-dialog.tsx';
import { TestBootReport } from '../test-boot/test-boot-report.tsx';
import { useTestBoot } from '../test-boot/use-test-boot.ts';
import { ButtonLink } from '../ui/button.tsx';
import { Card } from '../ui/card.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { Columns, PageHeader } from '../ui/page.tsx';
import { TextLink } from '../ui/text-link.tsx';
import { Attention } from './attention.tsx';
import { BootingNow } from './booting-now.tsx';
import { Services } from './services.tsx';
import { Totals } from './totals.tsx';
import { Trends } from './trends.tsx';
import { Welcome } from './welcome.tsx';

const RECENT_BOOTS = 8;

export function OverviewPage(): ReactNode {
  const recent = useBoots({ limit: RECENT_BOOTS });
  const testBoot = useTestBoot();
  const isAdmin = useHasRole('admin');
  const hasBoots = Boolean(recent.data?.items.length);
  const aside = (
    <>
      <div className={hasBoots ? 'max-xl:order-first' : undefined}>
        <Attention />
      </div>
      <BrakeCard />
      <Services />
    </>
  );

  return (
    <>
      <PageHeader
        title="Overview"
        description="What is booting, what needs attention, and how the last day went."
        actions={
          hasBoots && (
            <>
              {isAdmin && <ButtonLink href={GUIDE_PATH}>Boot a machine</ButtonLink>}
              <TestBootDialog testBoot={testBoot} />
            </>
          )
        }
      />
      {/* No skeleton: which of two layouts it would stand for is not known yet. */}
      <Loaded query={recent} skeleton={null}>
        {() => (
          <>
            {hasBoots && <Totals />}
            <Columns aside={aside}>
              {!hasBoots && <Welcome testBoot={testBoot} />}
              <TestBootReport testBoot={testBoot} />
              {hasBoots && (
                <>
                  <BootingNow />
                  <Trends />
                  <Card title="Recent boots" action={<TextLink href="/boots">All boots</TextLink>}>
                    <BootTable label="Recent boots" query={recent} empty={null} />
                  </Card>
                </>
              )}
            </Columns>
          </>
        )}
      </Loaded>
    </>
  );
}
