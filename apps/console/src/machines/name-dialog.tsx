import type { Machine } from '@bootline/contract/client';
import { Pencil } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { editing, useEdit } from '../editing/editing.tsx';
import { useGatedChange } from '../impact/use-gated-change.ts';
import { Button } from '../ui/button.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { Field, Input, textIn } from '../ui/field.tsx';
import { LabelsField } from './labels-field.tsx';
import { machineTitle } from './machine-title.ts';

const UNTIL_POINTED_AT = 'opacity-0 in-[tr:focus-within]:opacity-100 in-[tr:hover]:opacity-100 @max-xl:hidden';

/** Names and labels a machine from its row, so that a roomful can be done without leaving the list. */
export function NameDialog({ machine }: { machine: Machine }): ReactNode {
  const { name, vendor, model, serial, macs } = machine;
  return (
    <Dialog
      title={name === null ? 'Name this machine' : `Name and labels of ${name}`}
      description={[vendor, model, serial, macs[0]].filter(Boolean).join(' · ')}
      trigger={
        name === null ? (
          <Button icon={Pencil} className="@max-xl:px-2">
            <span className="@max-xl:sr-only">Name it</span>
          </Button>
        ) : (
          <Button variant="quiet" icon={Pencil} aria-label={`Edit ${name}`} className={UNTIL_POINTED_AT} />
        )
      }
    >
      <NameForm machine={machine} />
    </Dialog>
  );
}

const NameForm = editing('machines', 'machine', NameFormBody);

function NameFormBody({ machine }: { machine: Machine }): ReactNode {
  const edit = useEdit();
  const [labels, setLabels] = useState(machine.labels);
  const change = useGatedChange('machines');
  const save = (form: FormData): Promise<boolean> => {
    const body = { name: textIn(form, 'name') ?? null, labels };
    const request = { params: { id: machine.id }, ...edit.request(body) };
    return change.apply('PATCH /machines/:id', request, `Saved ${machineTitle({ ...machine, ...body })}`);
  };
  return (
    <DialogForm submitLabel="Save" onSubmit={save}>
      <Field label="Name" name="name">
        <Input name="name" defaultValue={machine.name ?? ''} placeholder="Such as Studio 12" />
      </Field>
      <LabelsField values={labels} onChange={setLabels} />
      {change.dialog}
    </DialogForm>
  );
}
