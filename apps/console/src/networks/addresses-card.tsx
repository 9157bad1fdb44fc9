import type { Network } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { useHasRole } from '../auth/session.ts';
import { editing } from '../editing/editing.tsx';
import { formatSeconds, inWholeUnits, TIME_UNITS } from '../text/format.ts';
import { DialogForm } from '../ui/dialog.tsx';
import { EditCard } from '../ui/edit-card.tsx';
import { codeLines, Fact, Facts } from '../ui/facts.tsx';
import { Choice, FieldGroup, Input, Select } from '../ui/field.tsx';
import { handsOutAddresses } from './modes.ts';
import { PoolUse } from './network-status.tsx';
import { PoolFields, poolIn } from './pool-fields.tsx';
import { useNetworkPatch } from './queries.ts';

export function AddressesCard({ network }: { network: Network }): ReactNode {
  const { pool } = network;
  const inUse = handsOutAddresses(network.effectiveMode);
  return (
    <EditCard
      title="Addresses"
      note={!inUse && 'not used in this mode'}
      description="For the modes that hand out addresses. A reservation is set on its machine."
      form={useHasRole('admin') && <AddressesForm network={network} />}
    >
      <Facts>
        <Fact label="Pool">{pool && codeLines([`${pool.first} to`, pool.last])}</Fact>
        {inUse && (
          <Fact label="In use">
            <PoolUse network={network} />
          </Fact>
        )}
        <Fact label="Lease time">{formatSeconds(network.leaseSeconds)}</Fact>
        <Fact label="Conflict check">{network.conflictCheck ? 'On' : 'Off'}</Fact>
      </Facts>
    </EditCard>
  );
}

const AddressesForm = editing('networks', 'network', AddressesFormBody);

function AddressesFormBody({ network }: { network: Network }): ReactNode {
  const save = useNetworkPatch(network.id);
  const lease = inWholeUnits(network.leaseSeconds);
  const submit = (form: FormData): Promise<unknown> =>
    save.mutateAsync({
      pool: poolIn(form),
      leaseSeconds: Number(form.get('count')) * Number(form.get('unit')),
      conflictCheck: form.has('conflictCheck'),
    });
  return (
    <DialogForm submitLabel="Save" onSubmit={submit}>
      <PoolFields network={network} required={network.mode === 'pool'} />
      <FieldGroup label="Lease time" name="leaseSeconds" hint="From 10 seconds to a year.">
        <div className="grid grid-cols-[6rem_8rem] gap-2">
          <Input
            name="count"
            aria-label="Length of a lease"
            type="number"
            min={1}
            defaultValue={lease.count}
            required
          />
          <Select name="unit" aria-label="Unit" defaultValue={lease.unitSeconds}>
            {Object.entries(TIME_UNITS).map(([unit, seconds]) => (
              <option key={unit} value={seconds}>
                {unit}s
              </option>
            ))}
          </Select>
        </div>
      </FieldGroup>
      <Choice
        type="checkbox"
        name="conflictCheck"
        label="Check for conflicts"
        hint="Make sure that nothing answers on an address before offering it."
        defaultChecked={network.conflictCheck}
      />
    </DialogForm>
  );
}
