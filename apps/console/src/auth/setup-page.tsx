'use client';

import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useLinkToken } from '../navigation/use-link-token.ts';
import { Doorway } from '../shell/doorway.tsx';
import { CredentialsForm } from './credentials-form.tsx';
import { Redirect } from './redirect.tsx';
import { WithSession } from './with-session.tsx';

export function SetupPage(): ReactNode {
  return (
    <WithSession>
      {({ user, needsSetup }) => (needsSetup ? <FirstAdministrator /> : <Redirect to={user ? '/' : '/sign-in'} />)}
    </WithSession>
  );
}

function FirstAdministrator(): ReactNode {
  const token = useLinkToken();
  if (!token) {
    return (
      <Doorway
        title="Open the set-up link"
        description="Nobody has an account here yet. When Bootline starts, it prints a one-time link in its terminal or log. Open that link to create the first administrator."
      >
        <code className="rounded-md border bg-subtle p-3 wrap-anywhere">{location.origin}/setup#token=…</code>
        <p className="text-muted">If the link is lost, restart Bootline and it prints one again.</p>
      </Doorway>
    );
  }
  return (
    <Doorway title="Welcome to Bootline" description="Create the first administrator. This link works only once.">
      <CredentialsForm
        newPassword
        submitLabel="Create administrator"
        send={(credentials) => api('POST /auth/setup', { body: { ...credentials, token } })}
      />
    </Doorway>
  );
}
