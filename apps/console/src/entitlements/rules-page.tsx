'use client';

import { Plus, ShieldCheck } from 'lucide-react';
import type { ReactNode } from 'react';
import { PAGE_SIZE } from '../api/client.ts';
import { ChangesCard } from '../audit/changes-card.tsx';
import { useHasRole } from '../auth/session.ts';
import { ExplainCard } from '../explain/explain-card.tsx';
import { useAllImages } from '../images/queries.ts';
import { useUrlParameter } from '../navigation/use-url-state.ts';
import { Button } from '../ui/button.tsx';
import { Card } from '../ui/card.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { EmptyState } from '../ui/empty-state.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { Columns } from '../ui/page.tsx';
import { Pager } from '../ui/pager.tsx';
import { EntitlementsHeader } from './entitlements-header.tsx';
import { useEntitlements } from './queries.ts';
import { RuleForm } from './rule-form.tsx';
import { RuleList } from './rule-list.tsx';

export function RulesPage(): ReactNode {
  const cursor = useUrlParameter('cursor');
  const rules = useEntitlements({ cursor, limit: PAGE_SIZE });
  const images = useAllImages();
  const canChange = useHasRole('admin');

  return (
    <>
      <EntitlementsHeader view="rules" actions={canChange && <AddRule />} />
      <Columns aside={<ExplainCard />}>
        <Card title="Rules" note="in order">
          <Loaded query={rules}>
            {(page) =>
              page.items.length === 0 ? (
                <EmptyState icon={ShieldCheck} title="No rules yet">
                  Every machine is offered the open images that fit it. Add a rule to give some machines a restricted
                  image or their own default, or to deny them one.
                </EmptyState>
              ) : (
                <Loaded query={images}>{(all) => <RuleList page={page} images={all} numbered={!cursor} />}</Loaded>
              )
            }
          </Loaded>
        </Card>
        <Pager query={rules} />
        <ChangesCard resource="entitlements" />
      </Columns>
    </>
  );
}

function AddRule(): ReactNode {
  return (
    <Dialog
      name="add-rule"
      title="Add a rule"
      description="A machine must match every condition that you fill in."
      trigger={
        <Button variant="primary" icon={Plus}>
          Add a rule
        </Button>
      }
    >
      <RuleForm />
    </Dialog>
  );
}
