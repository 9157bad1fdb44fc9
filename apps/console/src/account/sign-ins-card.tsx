import type { AccountSession } from '@bootline/contract/client';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { Badge } from '../ui/badge.tsx';
import { Button } from '../ui/button.tsx';
import { Card } from '../ui/card.tsx';
import { RelativeTime } from '../ui/relative-time.tsx';
import { Stacked, Table, type Column } from '../ui/table.tsx';
import { browserName } from './browser-name.ts';

const COLUMNS: Column<AccountSession>[] = [
  {
    heading: 'Browser',
    cell: ({ userAgent, address }) => (
      <Stacked below={address}>
        <span title={userAgent ?? undefined} className="truncate font-medium">
          {browserName(userAgent)}
        </span>
      </Stacked>
    ),
  },
  { heading: 'Signed in', width: 'w-28', from: 'medium', cell: ({ createdAt }) => <RelativeTime at={createdAt} /> },
  { heading: 'Last seen', width: 'w-24 @xl:w-28', cell: ({ lastSeenAt }) => <RelativeTime at={lastSeenAt} /> },
  {
    heading: 'End',
    head: <span className="sr-only">End</span>,
    width: 'w-24',
    alignRight: true,
    cell: (session) => (session.current ? <Badge tone="accent">This one</Badge> : <End session={session} />),
  },
];

function End({ session: { id } }: { session: AccountSession }): ReactNode {
  const end = useChange({
    resource: 'sessions',
    send: () => api('DELETE /account/sessions/:id', { params: { id } }),
    done: () => 'Ended that sign-in',
    toastErrors: true,
  });
  return (
    <Button busy={end.isPending} onClick={() => end.mutate()}>
      End
    </Button>
  );
}

export function SignInsCard(): ReactNode {
  const query = useQuery({
    queryKey: ['sessions'],
    queryFn: ({ signal }) => api('GET /account/sessions', { query: { limit: 1000 }, signal }),
    // Only administrators hear of new sign-ins over the socket.
    staleTime: 0,
  });
  return (
    <Card title="Sign-ins" note="End any that you do not recognise">
      <Table label="Sign-ins" query={query} columns={COLUMNS} empty={null} />
    </Card>
  );
}
