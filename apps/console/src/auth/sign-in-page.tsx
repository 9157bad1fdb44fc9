'use client';

import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { returnPath } from '../navigation/paths.ts';
import { useUrlParameter } from '../navigation/use-url-state.ts';
import { Doorway } from '../shell/doorway.tsx';
import { CredentialsForm } from './credentials-form.tsx';
import { Redirect } from './redirect.tsx';
import { WithSession } from './with-session.tsx';

export function SignInPage(): ReactNode {
  return (
    <WithSession>
      {({ user, needsSetup }) => {
        if (user) return <ReturnToPageAskedFor />;
        if (needsSetup) return <Redirect to="/setup" />;
        return (
          <Doorway title="Sign in" description={`To the boot server at ${location.host}.`}>
            <CredentialsForm submitLabel="Sign in" send={(body) => api('POST /auth/sign-in', { body })} />
          </Doorway>
        );
      }}
    </WithSession>
  );
}

function ReturnToPageAskedFor(): ReactNode {
  return <Redirect to={returnPath(useUrlParameter('next') ?? null, location.origin)} />;
}
