'use client';

import { useMutation } from '@tanstack/react-query';
import { KeyRound } from 'lucide-react';
import { useEffect, useRef, type ReactNode } from 'react';
import { api, describeError } from '../api/client.ts';
import { returnPath, signInPath } from '../navigation/paths.ts';
import { Doorway } from '../shell/doorway.tsx';
import { Button, ButtonLink } from '../ui/button.tsx';
import { Callout } from '../ui/callout.tsx';
import { Redirect } from './redirect.tsx';
import { useStartSession } from './session.ts';

const RETURN_KEY = 'bootline-return-to';

export function SingleSignOnButton({ label, returnTo }: { label: string; returnTo: string }): ReactNode {
  const start = useMutation({
    mutationFn: () => api('POST /auth/oidc/start'),
    onSuccess: ({ url }) => {
      // A browser that lacks storage lacks cookies too, and could not sign in anyway.
      sessionStorage.setItem(RETURN_KEY, returnTo);
      location.assign(url);
    },
  });
  return (
    <div className="flex flex-col gap-4">
      <Button icon={KeyRound} busy={start.isPending} onClick={() => start.mutate()}>
        <span className="truncate">Continue with {label}</span>
      </Button>
      {start.error && <Callout tone="bad">{describeError(start.error)}</Callout>}
      <p className="flex items-center gap-3 text-xs text-muted before:flex-1 before:border-t after:flex-1 after:border-t">
        or with a password
      </p>
    </div>
  );
}

/** Where the provider sends the browser back to. */
export function OidcReturnPage(): ReactNode {
  const { mutate, error, isSuccess } = useStartSession((query: string) =>
    api('POST /auth/oidc/finish', { body: { query } }),
  );
  // The provider's code works once.
  const sent = useRef(false);
  useEffect(() => {
    if (sent.current) return;
    sent.current = true;
    mutate(location.search || '?');
  }, [mutate]);

  if (isSuccess) return <Redirect to={pageAskedFor()} />;
  if (!error)
    return (
      <Doorway title="Signing in" description="Checking with your provider.">
        {null}
      </Doorway>
    );
  return (
    <Doorway title="Not signed in" description="Single sign-on did not let you in.">
      <Callout tone="bad">{describeError(error)}</Callout>
      <ButtonLink href={signInPath(pageAskedFor())}>Back to sign-in</ButtonLink>
    </Doorway>
  );
}

const pageAskedFor = (): string => returnPath(sessionStorage.getItem(RETURN_KEY), location.origin);
