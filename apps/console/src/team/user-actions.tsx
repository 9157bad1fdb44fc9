import type { LinkRequest, User, UserPatch } from '@bootline/contract/client';
import { Link2, Pencil, UserCheck, UserX } from 'lucide-react';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { ifUnchanged } from '../api/if-unchanged.ts';
import { useChange } from '../api/use-change.ts';
import { editing, useEdit } from '../editing/editing.tsx';
import { Button } from '../ui/button.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { Choice } from '../ui/field.tsx';
import { RoleChoices, roleIn } from './role-choices.tsx';
import type { NamedLink } from './shown-once.tsx';

const resource = 'users';

function RoleFields({ user: { id, role, provider } }: { user: User }): ReactNode {
  const edit = useEdit();
  const save = useChange({
    resource,
    send: (body: UserPatch) => api('PATCH /users/:id', { params: { id }, ...edit.request(body) }),
  });
  return (
    <DialogForm submitLabel="Save" onSubmit={(form) => save.mutateAsync({ role: roleIn(form) })}>
      <RoleChoices chosen={role} hint={provider !== 'local' && 'Their groups decide again at their next sign-in.'} />
    </DialogForm>
  );
}

const RoleForm = editing('users', 'user', RoleFields);

export function ChangeRole({ user }: { user: User }): ReactNode {
  return (
    <Dialog
      title={`Change the role of ${user.username}`}
      description="It applies at once, also to their open pages and their API tokens."
      trigger={<Button icon={Pencil}>Change role</Button>}
    >
      <RoleForm user={user} />
    </Dialog>
  );
}

export function DisableOrEnable({ user }: { user: User }): ReactNode {
  const { username, disabled } = user;
  const change = useChange({
    resource,
    send: (body: UserPatch) => api('PATCH /users/:id', { ...ifUnchanged(user), body }),
    done: (saved) => `${saved.disabled ? 'Disabled' : 'Enabled'} ${username}`,
  });
  const verb = disabled ? 'Enable' : 'Disable';
  return (
    <Dialog
      title={`${verb} ${username}?`}
      description={
        disabled
          ? 'They can sign in again, and their API tokens work again.'
          : 'Their sign-ins end at once, and their API tokens are refused until you enable them again.'
      }
      trigger={<Button icon={disabled ? UserCheck : UserX}>{verb}</Button>}
    >
      <DialogForm
        submitLabel={`${verb} user`}
        variant={disabled ? 'primary' : 'danger'}
        onSubmit={() => change.mutateAsync({ disabled: !disabled })}
      />
    </Dialog>
  );
}

export function IssueLink({ user, onLink }: { user: User; onLink: (link: NamedLink) => void }): ReactNode {
  const { id, username, invited } = user;
  const issue = useChange({
    resource,
    send: (body: LinkRequest) => api('POST /users/:id/link', { params: { id }, body }),
  });
  const submit = async (form: FormData): Promise<void> =>
    onLink({ ...(await issue.mutateAsync({ removeTotp: form.has('removeTotp') })), username });
  return (
    <Dialog
      title={invited ? `Invite ${username} again` : `Reset the password of ${username}`}
      description={
        invited
          ? 'The earlier invitation stops working.'
          : 'You get a one-time link to send them. Their password works until they use it; then all their sign-ins end.'
      }
      trigger={<Button icon={Link2}>{invited ? 'Invite again' : 'Reset password'}</Button>}
    >
      <DialogForm submitLabel="Make link" onSubmit={submit}>
        {user.totp && (
          <Choice
            type="checkbox"
            name="removeTotp"
            label="Also turn off their second factor"
            hint="For someone who has lost their authenticator and their recovery codes."
          />
        )}
      </DialogForm>
    </Dialog>
  );
}

export function WithdrawLink({ user: { id } }: { user: User }): ReactNode {
  const withdraw = useChange({
    resource,
    send: () => api('DELETE /users/:id/link', { params: { id } }),
    done: () => 'The link no longer works',
    toastErrors: true,
  });
  return (
    <Button busy={withdraw.isPending} onClick={() => withdraw.mutate()}>
      Withdraw
    </Button>
  );
}
