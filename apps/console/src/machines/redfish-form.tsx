import type { Machine, MachinePatch } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { editing, useEdit } from '../editing/editing.tsx';
import { DialogForm } from '../ui/dialog.tsx';
import { Field, FieldPair, Input, textIn } from '../ui/field.tsx';

export const RedfishForm = editing('machines', 'machine', RedfishFormBody);

function RedfishFormBody({ machine: { id, bmc } }: { machine: Machine }): ReactNode {
  const edit = useEdit();
  const save = useChange({
    resource: 'machines',
    send: (body: MachinePatch) => api('PATCH /machines/:id', { params: { id }, ...edit.request(body) }),
    done: (saved) => (saved.bmc ? 'Saved its controller' : 'Removed its controller'),
  });
  const settingsIn = (form: FormData): MachinePatch['bmc'] => {
    const url = textIn(form, 'url');
    if (!url) return null;
    return {
      url,
      username: textIn(form, 'username') ?? '',
      // Spaces may be part of a password, so it is not trimmed.
      password: String(form.get('password')) || undefined,
      fingerprint: textIn(form, 'fingerprint') ?? null,
    };
  };
  return (
    <DialogForm submitLabel="Save" onSubmit={(form) => save.mutateAsync({ bmc: settingsIn(form) })}>
      <Field label="Redfish URL" name="bmc.url" hint={bmc && 'Empty it to remove the controller and its password.'}>
        <Input name="url" defaultValue={bmc?.url} placeholder="https://192.0.2.20" required={!bmc} />
      </Field>
      <FieldPair>
        <Field label="Username" name="bmc.username">
          <Input name="username" defaultValue={bmc?.username} />
        </Field>
        <Field label="Password" name="bmc.password" hint={bmc && 'Left empty, it is kept unless the URL changes.'}>
          <Input name="password" type="password" autoComplete="new-password" />
        </Field>
      </FieldPair>
      <Field
        label="Certificate fingerprint"
        name="bmc.fingerprint"
        optional
        hint="The SHA-256 of a self-signed certificate, which is then the only one trusted."
      >
        <Input name="fingerprint" defaultValue={bmc?.fingerprint ?? ''} />
      </Field>
    </DialogForm>
  );
}
