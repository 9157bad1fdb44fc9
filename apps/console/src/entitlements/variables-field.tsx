import type { Entitlement } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { CodeArea, Field } from '../ui/field.tsx';

type Variables = Pick<Entitlement, 'variables'>;

/** Only for a rule that has some, such as one made from a Matchbox group. */
export function VariablesField({ variables }: Variables): ReactNode {
  if (!variables) return null;
  return (
    <Field label="Variables" name="variables" hint="A JSON object. The images' templates read it as vars.NAME.">
      <CodeArea
        name="variables"
        defaultValue={JSON.stringify(variables, null, 2)}
        onChange={({ target }) => target.setCustomValidity(faultIn(target.value))}
      />
    </Field>
  );
}

export function variablesIn(form: FormData): Variables {
  const text = form.get('variables');
  return typeof text === 'string' ? { variables: parse(text) } : {};
}

const parse = (text: string): Record<string, unknown> => JSON.parse(text.trim() || '{}') as Record<string, unknown>;

function faultIn(text: string): string {
  try {
    parse(text);
    return '';
  } catch (error) {
    return `This is not JSON: ${(error as Error).message}`;
  }
}
