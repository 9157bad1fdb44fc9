'use client';

import type { User } from '@bootline/contract/client';
import { useQuery } from '@tanstack/react-query';
import { Trash2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useForget } from '../api/use-forget.ts';
import { auditPath } from '../audit/audit-paths.ts';
import { ChangesCard } from '../audit/changes-card.tsx';
import { ROLE_NAMES, useHasRole } from '../auth/session.ts';
import { useUrlParameter } from '../navigation/use-url-state.ts';
import { Button } from '../ui/button.tsx';
import { Card } from '../ui/card.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { Fact, Facts } from '../ui/facts.tsx';
import { DetailPage, PageHeader } from '../ui/page.tsx';
import { FullTime, RelativeTime } from '../ui/relative-time.tsx';
import { TextLink } from '../ui/text-link.tsx';
import { ShownLink, type NamedLink } from './shown-once.tsx';
import { AdminsOnly } from './team-page.tsx';
import { ChangeRole, DisableOrEnable, IssueLink, WithdrawLink } from './user-actions.tsx';
import { hasOpenLink, signInMethod, UserState } from './user-words.tsx';

export function UserPage(): ReactNode {
  return useHasRole('admin') ? <OneUser /> : <AdminsOnly />;
}

function OneUser(): ReactNode {
  const id = useUrlParameter('id');
  const { forget, going } = useForget('users', (request) => api('DELETE /users/:id', request), 'Removed');
  const query = useQuery({
    queryKey: ['users', 'one', id],
    queryFn: ({ signal }) => api('GET /users/:id', { params: { id: id ?? '' }, signal }),
    enabled: id !== undefined && !going,
  });
  const [link, setLink] = useState<NamedLink>();

  const actions = (user: User): ReactNode => (
    <>
      <ChangeRole user={user} />
      {user.provider === 'local' && !user.disabled && <IssueLink user={user} onLink={setLink} />}
      <DisableOrEnable user={user} />
      <Dialog
        title={`Remove ${user.username}?`}
        description={
          user.provider === 'local'
            ? 'Their sign-ins and API tokens end at once. The audit log keeps what they did.'
            : 'Their sign-ins and API tokens end at once, but their groups can let them in again. To keep them out, disable them.'
        }
        trigger={<Button icon={Trash2}>Remove</Button>}
      >
        <DialogForm
          submitLabel="Remove user"
          variant="danger"
          onSubmit={() => forget.mutateAsync({ ...user, name: user.username })}
        />
      </Dialog>
    </>
  );
  return (
    <DetailPage list={{ href: '/team', label: 'Team' }} id={id} query={query}>
      {(user) => (
        <>
          <PageHeader title={user.username} badges={<UserState user={user} />} actions={actions(user)} />
          <Card
            title="Details"
            action={<TextLink href={auditPath({ actor: user.username })}>All that they did</TextLink>}
          >
            {link?.username === user.username && user.pendingLink && (
              <ShownLink link={link} onDone={() => setLink(undefined)} />
            )}
            <UserFacts user={user} />
          </Card>
          <ChangesCard resource="users" id={user.id} />
        </>
      )}
    </DetailPage>
  );
}

function UserFacts({ user }: { user: User }): ReactNode {
  return (
    <Facts>
      <Fact label="Role">{ROLE_NAMES[user.role]}</Fact>
      <Fact label="Signs in with">{signInMethod(user)}</Fact>
      <Fact label="Last sign-in">{user.lastSignInAt ? <FullTime at={user.lastSignInAt} /> : 'Never'}</Fact>
      <Fact label="Added">
        <FullTime at={user.createdAt} />
      </Fact>
      {user.pendingLink && hasOpenLink(user) && (
        <Fact label="Unused link">
          <span className="flex flex-wrap items-center gap-x-3">
            <span>
              Expires <RelativeTime due at={user.pendingLink.expiresAt} />
            </span>
            <WithdrawLink user={user} />
          </span>
        </Fact>
      )}
    </Facts>
  );
}
