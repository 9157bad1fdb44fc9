import type { PasswordChange, User } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { Button } from '../ui/button.tsx';
import { Card, CardNote } from '../ui/card.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { Field, Input } from '../ui/field.tsx';
import { RelativeTime } from '../ui/relative-time.tsx';
import { NewPasswordFields, newPasswordIn } from './new-password.tsx';

export function PasswordCard({ user }: { user: User }): ReactNode {
  const change = useChange({
    resource: 'users',
    send: (body: PasswordChange) => api('POST /account/password', { body }),
    done: () => 'Changed your password, and ended your other sign-ins',
  });
  if (user.provider !== 'local') {
    return (
      <Card title="Password">
        <CardNote>Your organisation keeps your password. Change it there.</CardNote>
      </Card>
    );
  }
  const submit = (form: FormData): Promise<unknown> =>
    change.mutateAsync({ currentPassword: String(form.get('currentPassword')), newPassword: newPasswordIn(form) });
  const action = (
    <Dialog
      title="Change your password"
      description="Your other sign-ins end. Your API tokens keep working."
      trigger={<Button>Change</Button>}
    >
      <DialogForm submitLabel="Change password" onSubmit={submit}>
        <Field label="Current password" name="currentPassword">
          <Input name="currentPassword" type="password" autoComplete="current-password" required />
        </Field>
        <NewPasswordFields name="newPassword" username={user.username} />
      </DialogForm>
    </Dialog>
  );
  return (
    <Card title="Password" action={action}>
      <CardNote>
        Chosen <RelativeTime at={user.passwordChangedAt ?? user.createdAt} />.
      </CardNote>
    </Card>
  );
}
