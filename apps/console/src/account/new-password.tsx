import type { ReactNode } from 'react';
import { refusal } from '../api/client.ts';
import { Field, Input } from '../ui/field.tsx';

const SHORTEST_PASSWORD = 10;

/** `name` is what the API calls the field. The hidden user name tells a password manager whose password this is. */
export function NewPasswordFields({ name, username }: { name: string; username: string }): ReactNode {
  return (
    <>
      <input hidden readOnly autoComplete="username" value={username} />
      <Field label="New password" name={name} hint={`At least ${SHORTEST_PASSWORD} characters.`}>
        <Input name="password" type="password" autoComplete="new-password" minLength={SHORTEST_PASSWORD} required />
      </Field>
      <Field label="New password again">
        <Input name="again" type="password" autoComplete="new-password" required />
      </Field>
    </>
  );
}

export function newPasswordIn(form: FormData): string {
  if (form.get('password') !== form.get('again')) throw refusal('The two new passwords differ. Type them again.');
  return String(form.get('password'));
}
