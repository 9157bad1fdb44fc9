import type { ReactNode } from 'react';
import { Field, Input } from '../ui/field.tsx';

export function CodeField({ hint, autoFocus }: { hint: string; autoFocus?: boolean }): ReactNode {
  return (
    <Field label="Code" name="code" hint={hint}>
      <Input name="code" autoComplete="one-time-code" required autoFocus={autoFocus} className="font-mono" />
    </Field>
  );
}

export const ANY_CODE_HINT = 'Six digits from your authenticator app, or a recovery code.';
