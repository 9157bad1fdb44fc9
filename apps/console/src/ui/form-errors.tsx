import { ApiError } from '@bootline/contract/client';
import { createContext, use, useCallback, useEffect, useState, type ReactNode } from 'react';
import { describeError, hasStatus } from '../api/client.ts';
import { ConflictNotice } from '../editing/conflict-notice.tsx';
import { EditContext } from '../editing/edit-context.ts';
import { Callout } from './callout.tsx';
import { belongsTo, wordingOf, type FieldError } from './field-errors.ts';

interface FormErrorsValue {
  errors: FieldError[];
  /** Says that a field shows the errors of this name, until the returned function is called. */
  claim: (name: string) => () => void;
}

const NO_ERRORS: FieldError[] = [];
const FormErrorsContext = createContext<FormErrorsValue>({ errors: NO_ERRORS, claim: () => () => undefined });

/** Hands a refusal's errors to the fields inside. Whatever no field shows follows them in a callout. */
export function FormErrors({ error, children }: { error: Error | undefined; children: ReactNode }): ReactNode {
  const [claimed, setClaimed] = useState<string[]>([]);
  const claim = useCallback((name: string) => {
    setClaimed((names) => [...names, name]);
    return () => setClaimed((names) => names.filter((other) => other !== name));
  }, []);

  const errors = (error instanceof ApiError && error.problem.errors) || NO_ERRORS;
  const allShown = errors.length > 0 && errors.every((one) => claimed.some((name) => belongsTo(one, name)));
  const edit = use(EditContext);
  const conflict = edit && error && hasStatus(error, 412) && <ConflictNotice edit={edit} error={error} />;
  return (
    <FormErrorsContext value={{ errors, claim }}>
      {children}
      {conflict || (error && !allShown && <Callout tone="bad">{describeError(error)}</Callout>)}
    </FormErrorsContext>
  );
}

/** What the server had against the field that the API calls `name`. `dismiss` hides it until the next refusal. */
export function useFieldError(name: string | undefined): { message: string | undefined; dismiss: () => void } {
  const { errors, claim } = use(FormErrorsContext);
  const [dismissed, setDismissed] = useState<FieldError[]>();
  useEffect(() => (name === undefined ? undefined : claim(name)), [name, claim]);

  const own = name === undefined || dismissed === errors ? [] : errors.filter((one) => belongsTo(one, name));
  return {
    message: own.map((one) => wordingOf(one, name ?? '')).join(' ') || undefined,
    dismiss: () => setDismissed(errors),
  };
}
