import type { Lease, MachinePatch } from '@bootline/contract/client';
import { Pin, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { useHasRole } from '../auth/session.ts';
import { machineTitle } from '../machines/machine-title.ts';
import { IconButton } from '../ui/button.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { Field, Input, textIn } from '../ui/field.tsx';

export function LeaseActions({ lease }: { lease: Lease }): ReactNode {
  const canReserve = useHasRole('operator') && lease.state !== 'declined';
  const canFree = useHasRole('admin');
  return (
    <div className="-mr-2 -ml-2 flex justify-end">
      {canReserve && (
        <Dialog
          title="Reserve for this machine"
          description={`${lease.machineName ?? lease.mac} always gets this address, and no other device does.`}
          trigger={<IconButton icon={Pin} label={`Reserve ${lease.address} for this machine`} />}
        >
          <ReserveForm lease={lease} />
        </Dialog>
      )}
      {canFree && (
        <Dialog
          title={`Free ${lease.address}?`}
          description={
            lease.state === 'active'
              ? 'The device is not told, and goes on using it until it next renews. Do this for one that has left, or two devices may share the address.'
              : 'Bootline forgets who had it, and can hand it to any device.'
          }
          trigger={<IconButton icon={Trash2} label={`Free ${lease.address}`} />}
        >
          <FreeForm lease={lease} />
        </Dialog>
      )}
    </div>
  );
}

function ReserveForm({ lease: { address, mac, machineId, machineName, hostName } }: { lease: Lease }): ReactNode {
  const reserve = useChange({
    resource: 'machines',
    send: (body: MachinePatch) =>
      machineId
        ? api('PATCH /machines/:id', { params: { id: machineId }, body })
        : api('POST /machines', { body: { ...body, macs: [mac] } }),
    done: (machine) => `Reserved ${machine.address} for ${machineTitle(machine)}`,
  });
  return (
    <DialogForm
      submitLabel="Reserve"
      onSubmit={(form) => reserve.mutateAsync({ address: textIn(form, 'address') ?? '', name: textIn(form, 'name') })}
    >
      <Field label="Address" name="address" hint="If you change it, the machine moves when it next renews.">
        <Input name="address" defaultValue={address} required />
      </Field>
      {machineName === null && (
        <Field label="Name" name="name" optional hint={!machineId && 'The device is added to Machines.'}>
          <Input name="name" defaultValue={hostName ?? ''} />
        </Field>
      )}
    </DialogForm>
  );
}

function FreeForm({ lease }: { lease: Lease }): ReactNode {
  const free = useChange({
    resource: 'leases',
    send: () => api('DELETE /leases/:id', { params: { id: lease.id } }),
    done: () => `Freed ${lease.address}`,
  });
  return <DialogForm submitLabel="Free this address" variant="danger" onSubmit={() => free.mutateAsync()} />;
}
