import type { Machine, NewMachine } from '@bootline/contract/client';
import { useState, type ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { DialogForm } from '../ui/dialog.tsx';
import { Field, Input, textIn } from '../ui/field.tsx';
import { ListInput } from '../ui/list-input.tsx';
import { machineTitle } from './machine-title.ts';
import { ModelInput } from './model-input.tsx';

/** Edits the machine, or adds one if none is given. */
export function MachineForm({ machine }: { machine?: Machine }): ReactNode {
  const [macs, setMacs] = useState(machine?.macs ?? []);
  const [labels, setLabels] = useState(machine?.labels ?? []);
  const save = useChange({
    resource: 'machines',
    send: (body: NewMachine) =>
      machine ? api('PATCH /machines/:id', { params: { id: machine.id }, body }) : api('POST /machines', { body }),
    done: (saved) => `${machine ? 'Saved' : 'Added'} ${machineTitle(saved)}`,
  });

  return (
    <DialogForm
      submitLabel={machine ? 'Save' : 'Add machine'}
      onSubmit={(form) =>
        save.mutateAsync({ name: textIn(form, 'name') ?? null, model: textIn(form, 'model') ?? null, macs, labels })
      }
    >
      <Field label="Name" optional>
        <Input name="name" defaultValue={machine?.name ?? ''} placeholder="Such as Studio 12" />
      </Field>
      <Field label="MAC addresses" hint="In any usual spelling. Press Enter after each.">
        <ListInput values={macs} onChange={setMacs} placeholder="aa:bb:cc:dd:ee:ff" required />
      </Field>
      <Field label="Model" optional>
        <ModelInput defaultValue={machine?.model ?? ''} />
      </Field>
      <Field label="Labels" optional hint="Rules can match on these, such as a room or a team.">
        <ListInput values={labels} onChange={setLabels} placeholder="Such as room-101" />
      </Field>
    </DialogForm>
  );
}
