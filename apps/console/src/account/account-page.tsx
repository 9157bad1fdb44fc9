'use client';

import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { ROLE_NAMES, useUser } from '../auth/session.ts';
import { TotpCard } from '../auth/totp-card.tsx';
import { TokensCard } from '../team/tokens-card.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { Columns, PageHeader } from '../ui/page.tsx';
import { SkeletonLines } from '../ui/skeleton.tsx';
import { PasswordCard } from './password-card.tsx';
import { SignInsCard } from './sign-ins-card.tsx';

export function AccountPage(): ReactNode {
  const account = useQuery({
    queryKey: ['users', 'account'],
    queryFn: ({ signal }) => api('GET /account', { signal }),
  });
  const me = useUser();
  return (
    <>
      <PageHeader title="Account" description={me && `${me.username} · ${ROLE_NAMES[me.role]}`} />
      <Loaded query={account} skeleton={<SkeletonLines lines={6} />}>
        {(user) => (
          <Columns
            aside={
              <>
                <PasswordCard user={user} />
                {user.provider === 'local' && <TotpCard />}
              </>
            }
          >
            <SignInsCard />
            <TokensCard owner="me" />
          </Columns>
        )}
      </Loaded>
    </>
  );
}
