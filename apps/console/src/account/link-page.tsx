'use client';

import { ApiError, type LinkOffer } from '@bootline/contract/client';
import { useQuery } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { api, describeError } from '../api/client.ts';
import { ROLE_NAMES } from '../auth/session.ts';
import { useLinkToken } from '../navigation/use-link-token.ts';
import { Doorway } from '../shell/doorway.tsx';
import { Button, ButtonLink } from '../ui/button.tsx';
import { FormErrors } from '../ui/form-errors.tsx';
import { useSubmit } from '../ui/use-submit.ts';
import { NewPasswordFields, newPasswordIn } from './new-password.tsx';

const SIGN_IN = <ButtonLink href="/sign-in">Go to the sign-in page</ButtonLink>;

/** Where invitations, password resets and `bootline recover` lead. */
export function LinkPage(): ReactNode {
  const token = useLinkToken();
  if (token === undefined) return null;
  if (token) return <Offer key={token} token={token} />;
  return (
    <Doorway title="This link is incomplete" description="Open the whole link, including the part after the #.">
      {SIGN_IN}
    </Doorway>
  );
}

function Offer({ token }: { token: string }): ReactNode {
  const offer = useQuery({
    queryKey: ['link', token],
    queryFn: ({ signal }) => api('POST /auth/link/inspect', { body: { token }, signal }),
    staleTime: 'static',
  });
  if (offer.data) return <ChoosePassword token={token} offer={offer.data} />;
  if (!offer.error) return null;
  const refused = offer.error instanceof ApiError && offer.error.status < 429;
  return (
    <Doorway
      title={refused ? 'This link does not work' : 'This link could not be checked'}
      description={describeError(offer.error)}
    >
      {refused ? SIGN_IN : <Button onClick={() => void offer.refetch()}>Try again</Button>}
    </Doorway>
  );
}

function wordsFor({ purpose, username, role }: LinkOffer): { title: string; description: string } {
  switch (purpose) {
    case 'invitation':
      return {
        title: 'Welcome to Bootline',
        description: `You are invited as ${username} (${ROLE_NAMES[role]}). Choose a password.`,
      };
    case 'reset':
      return { title: 'Choose a new password', description: `For ${username}. All your sign-ins will end.` };
    case 'recovery':
      return {
        title: 'Recover an administrator',
        description: `${username} will be an enabled administrator, with this password and no second factor.`,
      };
  }
}

function ChoosePassword({ token, offer }: { token: string; offer: LinkOffer }): ReactNode {
  const [done, setDone] = useState(false);
  const submit = useSubmit(async (form) => {
    await api('POST /auth/link/accept', { body: { token, password: newPasswordIn(form) } });
    setDone(true);
  });
  if (done) {
    return (
      <Doorway title="Your password is set" description={`Sign in with it as ${offer.username}.`}>
        <ButtonLink variant="primary" href="/sign-in">
          Sign in
        </ButtonLink>
      </Doorway>
    );
  }
  return (
    <Doorway {...wordsFor(offer)}>
      <form className="flex flex-col gap-4" onSubmit={submit.onSubmit}>
        <FormErrors error={submit.error}>
          <NewPasswordFields name="password" username={offer.username} />
        </FormErrors>
        <Button type="submit" variant="primary" busy={submit.busy} className="mt-1">
          Set password
        </Button>
      </form>
    </Doorway>
  );
}
