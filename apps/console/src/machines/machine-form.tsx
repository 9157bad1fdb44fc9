import type { Machine, NewMachine } from '@bootline/contract/client';
import { useState, type ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { editing, useEdit } from '../editing/editing.tsx';
import { ChainSelect } from '../firmware/selects.tsx';
import { asChain } from '../firmware/vocabulary.ts';
import { useGatedChange } from '../impact/use-gated-change.ts';
import { DialogForm } from '../ui/dialog.tsx';
import { Field, FieldPair, Input, textIn } from '../ui/field.tsx';
import { ListInput } from '../ui/list-input.tsx';
import { LabelsField } from './labels-field.tsx';
import { machineTitle } from './machine-title.ts';
import { ModelInput } from './model-input.tsx';

/** Edits the machine, or adds one if none is given. */
export const MachineForm = editing('machines', 'machine', MachineFormBody);

function MachineFormBody({ machine }: { machine?: Machine }): ReactNode {
  const edit = useEdit();
  const [macs, setMacs] = useState(machine?.macs ?? []);
  const [labels, setLabels] = useState(machine?.labels ?? []);
  const change = useGatedChange('machines');
  const add = useChange({
    resource: 'machines',
    send: (body: NewMachine) => api('POST /machines', { body }),
    done: (added) => `Added ${machineTitle(added)}`,
  });
  const save = (body: NewMachine): Promise<unknown> =>
    machine
      ? change.apply(
          'PATCH /machines/:id',
          { params: { id: machine.id }, ...edit.request(body) },
          `Saved ${body.name ?? 'the machine'}`,
        )
      : add.mutateAsync(body);

  return (
    <DialogForm
      submitLabel={machine ? 'Save' : 'Add machine'}
      onSubmit={(form) =>
        save({
          name: textIn(form, 'name') ?? null,
          model: textIn(form, 'model') ?? null,
          vendor: textIn(form, 'vendor') ?? null,
          serial: textIn(form, 'serial') ?? null,
          uuid: textIn(form, 'uuid') ?? null,
          address: textIn(form, 'address') ?? null,
          chain: asChain(textIn(form, 'chain')) ?? null,
          macs,
          labels,
        })
      }
    >
      <Field label="Name" name="name" optional>
        <Input name="name" defaultValue={machine?.name ?? ''} placeholder="Such as Studio 12" />
      </Field>
      <LabelsField values={labels} onChange={setLabels} />
      <Field label="MAC addresses" name="macs" hint="In any usual spelling. Press Enter after each.">
        <ListInput values={macs} onChange={setMacs} placeholder="aa:bb:cc:dd:ee:ff" required />
      </Field>
      <Field label="Model" name="model" optional>
        <ModelInput defaultValue={machine?.model ?? ''} />
      </Field>
      <FieldPair>
        <Field label="Vendor" name="vendor" optional>
          <Input name="vendor" defaultValue={machine?.vendor ?? ''} />
        </Field>
        <Field label="Serial number" name="serial" optional>
          <Input name="serial" defaultValue={machine?.serial ?? ''} />
        </Field>
      </FieldPair>
      <Field label="UUID" name="uuid" optional>
        <Input name="uuid" defaultValue={machine?.uuid ?? ''} placeholder="00112233-4455-6677-8899-aabbccddeeff" />
      </Field>
      <FieldPair>
        <Field label="Reserved address" name="address" optional hint="Where Bootline hands out addresses.">
          <Input name="address" defaultValue={machine?.address ?? ''} placeholder="Such as 192.0.2.10" />
        </Field>
        <Field label="Boot chain" name="chain" hint="Matters only for UEFI.">
          <ChainSelect blank="As its image and network" chain={machine?.chain} />
        </Field>
      </FieldPair>
      {change.dialog}
    </DialogForm>
  );
}
