'use client';

import type { Machine } from '@bootline/contract/client';
import { Pencil } from 'lucide-react';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useForget } from '../api/use-forget.ts';
import { ChangesCard } from '../audit/changes-card.tsx';
import { useHasRole } from '../auth/session.ts';
import { BootHistory } from '../boots/boot-history.tsx';
import { LastFailure } from '../boots/last-failure.tsx';
import { useLatestBoot } from '../boots/queries.ts';
import { CHAINS } from '../firmware/vocabulary.ts';
import { useUrlParameter } from '../navigation/use-url-state.ts';
import { Tags } from '../ui/badge.tsx';
import { Button } from '../ui/button.tsx';
import { Card } from '../ui/card.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { codeLines, Fact, Facts } from '../ui/facts.tsx';
import { Columns, DetailPage, PageHeader } from '../ui/page.tsx';
import { FullTime } from '../ui/relative-time.tsx';
import { BootOnceDialog } from './boot-once-dialog.tsx';
import { ClashesCard } from './clashes-card.tsx';
import { ForgetDialog } from './forget-dialog.tsx';
import { MachineDhcpCard } from './machine-dhcp-card.tsx';
import { MachineForm } from './machine-form.tsx';
import { MachineNotices } from './machine-notices.tsx';
import { machineTitle } from './machine-title.ts';
import { NetbootCard } from './netboot-card.tsx';
import { NextBoot } from './next-boot.tsx';
import { PowerCard } from './power-card.tsx';
import { useMachine } from './queries.ts';

export function MachinePage(): ReactNode {
  const id = useUrlParameter('id');
  const { forget, going } = useForget('machines', (request) => api('DELETE /machines/:id', request));
  const query = useMachine(id, !going);
  // Read beside the machine, so that a failure does not push the page down as it arrives.
  const latest = useLatestBoot(id);
  const canEdit = useHasRole('operator');

  return (
    <DetailPage list={{ href: '/machines', label: 'Machines' }} id={id} query={query}>
      {(machine) => {
        const name = machineTitle(machine);
        const [mac] = machine.macs;
        return (
          <>
            <PageHeader
              title={name}
              description={
                machine.modelName ?? (machine.name === null ? 'This machine has no name yet.' : machine.model)
              }
              actions={
                canEdit && <Actions machine={machine} onForget={() => forget.mutateAsync({ ...machine, name })} />
              }
            />
            <MachineNotices machine={machine} />
            <LastFailure boot={latest} />
            <Columns
              aside={
                <>
                  <MachineFacts machine={machine} />
                  {canEdit && <PowerCard machine={machine} />}
                  <MachineDhcpCard machine={machine} />
                  {machine.netboot && <NetbootCard netboot={machine.netboot} />}
                </>
              }
            >
              <ClashesCard machine={machine} />
              {mac && <NextBoot machine={machine} mac={mac} />}
              <BootHistory
                of={{ machineId: machine.id }}
                empty="None yet. If it has tried, its request never arrived: check its MAC address, its boot order and, on another subnet, the relay."
              />
              <ChangesCard resource="machines" id={machine.id} />
            </Columns>
          </>
        );
      }}
    </DetailPage>
  );
}

function Actions({ machine, onForget }: { machine: Machine; onForget: () => Promise<unknown> }): ReactNode {
  if (machine.source !== null) return <BootOnceDialog machines={[machine]} />;
  return (
    <>
      <BootOnceDialog machines={[machine]} />
      <Dialog
        title="Edit machine"
        description="Rules see the change at its next request."
        trigger={<Button icon={Pencil}>Edit</Button>}
      >
        <MachineForm machine={machine} />
      </Dialog>
      <ForgetDialog machines={[machine]} onForget={onForget} />
    </>
  );
}

function MachineFacts({ machine }: { machine: Machine }): ReactNode {
  return (
    <Card title="Details">
      <Facts>
        {machine.vendor && <Fact label="Vendor">{machine.vendor}</Fact>}
        <Fact label="Model">{machine.model}</Fact>
        {machine.serial && <Fact label="Serial number">{codeLines([machine.serial])}</Fact>}
        <Fact label={machine.macs.length === 1 ? 'MAC address' : 'MAC addresses'}>{codeLines(machine.macs)}</Fact>
        {machine.uuid && (
          <Fact label="UUID">
            <code>{machine.uuid}</code>
          </Fact>
        )}
        <Fact label="Labels">{machine.labels.length > 0 && <Tags values={machine.labels} />}</Fact>
        <Fact label="Reservation">{codeLines([machine.address])}</Fact>
        <Fact label="Boot chain">{machine.chain ? CHAINS[machine.chain].label : 'As its image and network'}</Fact>
        <Fact label="Last seen">{machine.lastSeenAt ? <FullTime at={machine.lastSeenAt} /> : 'Never'}</Fact>
        <Fact label="Recorded">
          <FullTime at={machine.createdAt} />
        </Fact>
      </Facts>
    </Card>
  );
}
