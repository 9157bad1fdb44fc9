'use client';

import type { Machine } from '@bootline/contract/client';
import { Import, Monitor, Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { useHasRole } from '../auth/session.ts';
import { machinePath } from '../navigation/paths.ts';
import { setFilters, useUrlParameter } from '../navigation/use-url-state.ts';
import { Badge } from '../ui/badge.tsx';
import { Button, ButtonLink } from '../ui/button.tsx';
import { Card } from '../ui/card.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { EmptyState, NoMatches } from '../ui/empty-state.tsx';
import { Absent } from '../ui/facts.tsx';
import { PageHeader } from '../ui/page.tsx';
import { Pager } from '../ui/pager.tsx';
import { RelativeTime } from '../ui/relative-time.tsx';
import { useSelection } from '../ui/selection.tsx';
import { Stacked, Table, type Column } from '../ui/table.tsx';
import { TextLink } from '../ui/text-link.tsx';
import { BulkBar } from './bulk-bar.tsx';
import { clearMachineFilter, MachineFilters, useMachineFilter } from './machine-filters.tsx';
import { MachineForm } from './machine-form.tsx';
import { machineTitle } from './machine-title.ts';
import { useMachines } from './queries.ts';

const LABELS_SHOWN = 3;

const COLUMNS: Column<Machine>[] = [
  {
    heading: 'Machine',
    cell: (machine) => (
      <Stacked below={machineTitle(machine) !== machine.macs.join() && <code>{machine.macs.join(', ')}</code>}>
        <TextLink plain href={machinePath(machine.id)} className="truncate font-medium">
          {machineTitle(machine)}
        </TextLink>
        {machine.bootOnce && <Badge tone="accent">Armed</Badge>}
        {machine.installedAt && !machine.bootOnce && <Badge>Installed</Badge>}
        {machine.source !== null && <Badge>Watched</Badge>}
        {machine.clashes.some(({ sharedAdapter }) => !sharedAdapter) && <Badge tone="warn">Clash</Badge>}
      </Stacked>
    ),
  },
  {
    heading: 'Model',
    from: 'medium',
    cell: ({ model, modelName, vendor }) => (
      <Stacked below={modelName ?? vendor}>{model ? <span className="truncate">{model}</span> : <Absent />}</Stacked>
    ),
  },
  {
    heading: 'Labels',
    from: 'medium',
    cell: ({ labels }) => (
      <div className="flex gap-1 overflow-hidden" title={labels.join(', ')}>
        {labels.length === 0 && <Absent />}
        {labels.slice(0, LABELS_SHOWN).map((label) => (
          <button
            key={label}
            type="button"
            aria-label={`Show only ${label}`}
            onClick={() => setFilters({ label })}
            className="flex rounded-sm -outline-offset-2"
          >
            <Badge>{label}</Badge>
          </button>
        ))}
        {labels.length > LABELS_SHOWN && <Badge>+{labels.length - LABELS_SHOWN}</Badge>}
      </div>
    ),
  },
  {
    heading: 'Reservation',
    width: 'w-36',
    from: 'wide',
    cell: ({ address }) => (address ? <code className="text-muted">{address}</code> : <Absent />),
  },
  {
    heading: 'Last seen',
    width: 'w-24 @xl:w-30',
    alignRight: true,
    cell: ({ lastSeenAt }) => (
      <span className="text-muted">{lastSeenAt ? <RelativeTime at={lastSeenAt} /> : 'Never'}</span>
    ),
  },
];

export function MachinesPage(): ReactNode {
  const filter = useMachineFilter();
  const machines = useMachines({ ...filter, cursor: useUrlParameter('cursor') });
  const canEdit = useHasRole('operator');
  const { selected, column, clear } = useSelection(machines.data?.items ?? [], machineTitle);

  const empty = Object.values(filter).some(Boolean) ? (
    <NoMatches things="machines" onClear={clearMachineFilter} />
  ) : (
    <EmptyState icon={Monitor} title="No machines yet">
      A machine is recorded the first time it asks to boot. You can also add one now by its MAC address.
    </EmptyState>
  );

  return (
    <>
      <PageHeader
        title="Machines"
        description="Everything that has asked to boot, and whatever you have added."
        actions={
          canEdit && (
            <>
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
          columns={canEdit ? [column, ...COLUMNS] : COLUMNS}
          rowPath={({ id }) => machinePath(id)}
          empty={empty}
        />
      </Card>
      {canEdit && selected.length > 0 && <BulkBar machines={selected} onClear={clear} />}
      <Pager query={machines} />
    </>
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
