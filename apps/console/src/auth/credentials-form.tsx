import type { Session, SignIn } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { describeError } from '../api/client.ts';
import { Button } from '../ui/button.tsx';
import { Callout } from '../ui/callout.tsx';
import { Field, Input } from '../ui/field.tsx';
import { useStartSession } from './session.ts';

const SHORTEST_PASSWORD = 10;

interface CredentialsFormProps {
  submitLabel: string;
  newPassword?: boolean;
  send: (credentials: SignIn) => Promise<Session>;
}

export function CredentialsForm({ submitLabel, newPassword, send }: CredentialsFormProps): ReactNode {
  const start = useStartSession(send);
  return (
    <form
      className="flex flex-col gap-4"
      onSubmit={(event) => {
        event.preventDefault();
        const form = new FormData(event.currentTarget);
        start.mutate({ username: String(form.get('username')), password: String(form.get('password')) });
      }}
    >
      <Field label="Username">
        <Input name="username" autoComplete="username" required autoFocus />
      </Field>
      <Field label="Password" hint={newPassword && `At least ${SHORTEST_PASSWORD} characters.`}>
        <Input
          name="password"
          type="password"
          autoComplete={newPassword ? 'new-password' : 'current-password'}
          minLength={newPassword ? SHORTEST_PASSWORD : undefined}
          required
        />
      </Field>
      <Button type="submit" variant="primary" busy={start.isPending} className="mt-1">
        {submitLabel}
      </Button>
      {start.error && <Callout tone="bad">{describeError(start.error)}</Callout>}
    </form>
  );
}
