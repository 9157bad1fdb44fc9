'use client';

import type { Match } from '@bootline/contract/client';
import { Import, Monitor, Plus, ShieldCheck } from 'lucide-react';
import type { ReactNode } from 'react';
import { useHasRole } from '../auth/session.ts';
import { RuleForm } from '../entitlements/rule-form.tsx';
import { machinePath } from '../navigation/paths.ts';
import { useUrlParameter } from '../navigation/use-url-state.ts';
import { Button, ButtonLink } from '../ui/button.tsx';
import { Card } from '../ui/card.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { EmptyState, NoMatches } from '../ui/empty-state.tsx';
import { PageHeader } from '../ui/page.tsx';
import { Pager } from '../ui/pager.tsx';
import { Table } from '../ui/table.tsx';
import { BulkBar } from './bulk-bar.tsx';
import { useMachineColumns } from './machine-columns.tsx';
import { clearFilter, MachineFilters, useMachineFilter } from './machine-filters.tsx';
import { MachineForm } from './machine-form.tsx';
import { useMachines, type MachineFilter } from './queries.ts';
import { useMachineSelection } from './use-machine-selection.ts';

export function MachinesPage(): ReactNode {
  const filter = useMachineFilter();
  const cursor = useUrlParameter('cursor');
  const machines = useMachines({ ...filter, cursor });
  const shown = machines.data?.items ?? [];
  const canEdit = useHasRole('operator');
  const columns = useMachineColumns(shown, machines.dataUpdatedAt);
  const selection = useMachineSelection(shown, filter, Boolean(cursor ?? machines.data?.next));

  const empty = Object.values(filter).some(Boolean) ? (
    <NoMatches things="machines" onClear={() => clearFilter(filter)} />
  ) : (
    <EmptyState
      icon={Monitor}
      title="No machines yet"
      action={canEdit && <ButtonLink href="/import">Import a list</ButtonLink>}
    >
      A machine appears here the first time it asks to boot. You can also bring them from a spreadsheet or your DHCP
      server&apos;s file.
    </EmptyState>
  );

  return (
    <>
      <PageHeader
        title="Machines"
        description="All that asked to boot or were added, newest first."
        actions={
          canEdit && (
            <>
              <GiveImage filter={filter} />
              <ButtonLink href="/import" icon={Import}>
                Import
              </ButtonLink>
              <AddMachine />
            </>
          )
        }
      />
      <MachineFilters filter={filter} />
      <Card>
        <Table
          label="Machines"
          query={machines}
          columns={canEdit ? [selection.column, ...columns] : columns}
          rowPath={({ id }) => machinePath(id)}
          empty={empty}
        />
      </Card>
      {canEdit && selection.selected.length > 0 && <BulkBar selection={selection} />}
      <Pager query={machines} />
    </>
  );
}

/** A rule cannot match on the other filters, so with one of those it would reach machines that the list hides. */
function GiveImage({ filter: { label, model, ...others } }: { filter: MachineFilter }): ReactNode {
  if (!useHasRole('admin') || !(label ?? model) || Object.values(others).some(Boolean)) return null;
  const match: Match = { labels: label ? [label] : undefined, models: model ? [model] : undefined };
  const name = [model, label].filter(Boolean).join(' in ');
  return (
    <Dialog
      title={`An image for ${name}`}
      description="Adds a rule. It also holds for machines that come to match it later."
      trigger={<Button icon={ShieldCheck}>Give them an image</Button>}
    >
      <RuleForm draft={{ name, match }} />
    </Dialog>
  );
}

function AddMachine(): ReactNode {
  return (
    <Dialog
      name="add-machine"
      title="Add a machine"
      description="Name it, label it or reserve its address before it first boots."
      trigger={
        <Button variant="primary" icon={Plus}>
          Add a machine
        </Button>
      }
    >
      <MachineForm />
    </Dialog>
  );
}
