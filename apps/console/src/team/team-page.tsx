'use client';

import type { NewUser, User } from '@bootline/contract/client';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { Lock, UserPlus } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { ROLE_NAMES, useHasRole, useUser } from '../auth/session.ts';
import { userPath } from '../navigation/paths.ts';
import { setFilters, useUrlParameter } from '../navigation/use-url-state.ts';
import { Button, ButtonLink } from '../ui/button.tsx';
import { Card } from '../ui/card.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { EmptyState, NoMatches } from '../ui/empty-state.tsx';
import { Field, Input, textIn } from '../ui/field.tsx';
import { PageHeader } from '../ui/page.tsx';
import { Pager } from '../ui/pager.tsx';
import { RelativeTime } from '../ui/relative-time.tsx';
import { SearchBox } from '../ui/search-box.tsx';
import { Stacked, Table, type Column } from '../ui/table.tsx';
import { TextLink } from '../ui/text-link.tsx';
import { RoleChoices, roleIn } from './role-choices.tsx';
import { ShownLink, type NamedLink } from './shown-once.tsx';
import { TokensCard } from './tokens-card.tsx';
import { signInMethod, UserState } from './user-words.tsx';

const COLUMNS: Column<User>[] = [
  { heading: 'Person', cell: (user) => <Person user={user} /> },
  { heading: 'Role', width: 'w-28 @xl:w-36', cell: ({ role }) => ROLE_NAMES[role] },
  {
    heading: 'Last sign-in',
    width: 'w-32',
    from: 'medium',
    cell: ({ lastSignInAt }) =>
      lastSignInAt ? <RelativeTime at={lastSignInAt} /> : <span className="text-faint">Never</span>,
  },
  { heading: 'State', width: 'w-28', cell: (user) => <UserState user={user} /> },
];

function Person({ user }: { user: User }): ReactNode {
  return (
    <Stacked below={signInMethod(user)}>
      <TextLink plain href={userPath(user.id)} className="truncate font-medium">
        {user.username}
      </TextLink>
      {useUser()?.username === user.username && <span className="text-xs text-faint">you</span>}
    </Stacked>
  );
}

export function TeamPage(): ReactNode {
  return useHasRole('admin') ? <Team /> : <AdminsOnly />;
}

export function AdminsOnly(): ReactNode {
  return (
    <>
      <PageHeader title="Team" />
      <Card>
        <EmptyState
          icon={Lock}
          title="Only administrators manage the team"
          action={<ButtonLink href="/account">Go to your account</ButtonLink>}
        >
          Your own password and API tokens are on your account page.
        </EmptyState>
      </Card>
    </>
  );
}

function Team(): ReactNode {
  const query = { q: useUrlParameter('q'), cursor: useUrlParameter('cursor') };
  const users = useQuery({
    queryKey: ['users', 'list', query],
    queryFn: ({ signal }) => api('GET /users', { query, signal }),
    placeholderData: keepPreviousData,
  });
  const [link, setLink] = useState<NamedLink>();
  const accepted = users.data?.items.some(({ username, invited }) => username === link?.username && !invited);
  return (
    <>
      <PageHeader
        title="Team"
        description="Who can sign in, and which scripts can."
        actions={<Invite onLink={setLink} />}
      />
      <div className="flex">
        <SearchBox label="Search people and tokens" placeholder="A person or a token" />
      </div>
      <Card title="People">
        {link && !accepted && <ShownLink link={link} onDone={() => setLink(undefined)} />}
        <Table
          label="People"
          query={users}
          columns={COLUMNS}
          rowPath={({ id }) => userPath(id)}
          empty={<NoMatches things="people" onClear={() => setFilters({ q: undefined })} />}
        />
      </Card>
      <Pager query={users} />
      <TokensCard owner="anyone" q={query.q} />
    </>
  );
}

function Invite({ onLink }: { onLink: (link: NamedLink) => void }): ReactNode {
  const invite = useChange({ resource: 'users', send: (body: NewUser) => api('POST /users', { body }) });
  const submit = async (form: FormData): Promise<void> => {
    const { username, link } = await invite.mutateAsync({
      username: textIn(form, 'username') ?? '',
      role: roleIn(form),
    });
    if (link) onLink({ ...link, username });
  };
  return (
    <Dialog
      name="invite"
      title="Invite someone"
      description="You get a one-time link to send them. They choose their own password."
      trigger={
        <Button variant="primary" icon={UserPlus}>
          Invite
        </Button>
      }
    >
      <DialogForm submitLabel="Make invitation" onSubmit={submit}>
        <Field label="Username" name="username">
          <Input name="username" required />
        </Field>
        <RoleChoices chosen="viewer" />
      </DialogForm>
    </Dialog>
  );
}
