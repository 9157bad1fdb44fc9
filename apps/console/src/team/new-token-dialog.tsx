import type { NewToken, TokenWithSecret } from '@bootline/contract/client';
import { Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { TIME_UNITS } from '../text/format.ts';
import { Button } from '../ui/button.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { Field, FieldPair, Input, Select, textIn } from '../ui/field.tsx';
import { RoleChoices, roleIn } from './role-choices.tsx';

const LIFETIMES_IN_DAYS = [7, 30, 90, 365];

export function NewTokenDialog({ onMade }: { onMade: (token: TokenWithSecret) => void }): ReactNode {
  const make = useChange({ resource: 'tokens', send: (body: NewToken) => api('POST /tokens', { body }) });
  const submit = async (form: FormData): Promise<void> => {
    const days = Number(form.get('days'));
    const expiresAt = days > 0 ? new Date(Date.now() + days * TIME_UNITS.day * 1000).toISOString() : null;
    onMade(await make.mutateAsync({ name: textIn(form, 'name') ?? '', role: roleIn(form), expiresAt }));
  };
  return (
    <Dialog
      title="Make an API token"
      description="It acts in your name, and can never do more than you can."
      trigger={<Button icon={Plus}>New token</Button>}
    >
      <DialogForm submitLabel="Make token" onSubmit={submit}>
        <FieldPair>
          <Field label="Name" name="name">
            <Input name="name" placeholder="What will use it" required />
          </Field>
          <Field label="Expires" name="expiresAt">
            <Select name="days" defaultValue={90}>
              {LIFETIMES_IN_DAYS.map((days) => (
                <option key={days} value={days}>
                  In {days} days
                </option>
              ))}
              <option value={0}>Never</option>
            </Select>
          </Field>
        </FieldPair>
        <RoleChoices chosen="viewer" />
      </DialogForm>
    </Dialog>
  );
}
