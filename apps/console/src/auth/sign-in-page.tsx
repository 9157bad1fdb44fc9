'use client';

import { ApiError, type Session, type SignIn } from '@bootline/contract/client';
import { useQuery } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { api } from '../api/client.ts';
import { returnPath } from '../navigation/paths.ts';
import { useUrlParameter } from '../navigation/use-url-state.ts';
import { Doorway } from '../shell/doorway.tsx';
import { Button } from '../ui/button.tsx';
import { FormErrors } from '../ui/form-errors.tsx';
import { useSubmit } from '../ui/use-submit.ts';
import { ANY_CODE_HINT, CodeField } from './code-field.tsx';
import { CredentialsForm } from './credentials-form.tsx';
import { Redirect } from './redirect.tsx';
import { useStartSession } from './session.ts';
import { SingleSignOnButton } from './single-sign-on.tsx';
import { WithSession } from './with-session.tsx';

export function SignInPage(): ReactNode {
  return (
    <WithSession>
      {({ user, needsSetup }) => {
        if (user) return <ReturnToPageAskedFor />;
        return needsSetup ? <Redirect to="/setup" /> : <Steps />;
      }}
    </WithSession>
  );
}

function Steps(): ReactNode {
  const methods = useQuery({ queryKey: ['session', 'methods'], queryFn: () => api('GET /auth/methods') });
  const returnTo = usePageAskedFor();
  const [awaitingCode, setAwaitingCode] = useState<SignIn>();

  const send = (body: SignIn): Promise<Session> =>
    api('POST /auth/sign-in', { body }).catch((error: unknown) => {
      if (error instanceof ApiError && error.problem.errors?.some(({ field }) => field === 'code'))
        setAwaitingCode(body);
      throw error;
    });

  if (awaitingCode) return <CodeStep credentials={awaitingCode} onBack={() => setAwaitingCode(undefined)} />;
  // The button would otherwise push the form down under the pointer.
  if (methods.isPending) return null;
  const accounts = methods.data?.ldap ? ', with a directory or a local account' : '';
  return (
    <Doorway title="Sign in" description={`To the boot server at ${location.host}${accounts}.`}>
      {methods.data?.oidc && <SingleSignOnButton label={methods.data.oidc.label} returnTo={returnTo} />}
      <CredentialsForm submitLabel="Sign in" send={send} />
    </Doorway>
  );
}

function CodeStep({ credentials, onBack }: { credentials: SignIn; onBack: () => void }): ReactNode {
  const start = useStartSession((code: string) => api('POST /auth/sign-in', { body: { ...credentials, code } }));
  const submit = useSubmit((form) => start.mutateAsync(String(form.get('code'))));
  return (
    <Doorway title="Enter your code" description={`${credentials.username} signs in with a second step.`}>
      <form className="flex flex-col gap-4" onSubmit={submit.onSubmit}>
        <FormErrors error={submit.error}>
          <CodeField hint={ANY_CODE_HINT} autoFocus />
        </FormErrors>
        <Button type="submit" variant="primary" busy={submit.busy}>
          Sign in
        </Button>
        <Button variant="quiet" onClick={onBack}>
          Back
        </Button>
      </form>
    </Doorway>
  );
}

function usePageAskedFor(): string {
  return returnPath(useUrlParameter('next') ?? null, location.origin);
}

function ReturnToPageAskedFor(): ReactNode {
  return <Redirect to={usePageAskedFor()} />;
}
