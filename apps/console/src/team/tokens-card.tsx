import type { Token, TokenQuery, TokenWithSecret } from '@bootline/contract/client';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { KeyRound, Trash2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { ROLE_NAMES } from '../auth/session.ts';
import { Badge } from '../ui/badge.tsx';
import { IconButton } from '../ui/button.tsx';
import { Card, CardNote } from '../ui/card.tsx';
import { Code } from '../ui/code.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { EmptyState } from '../ui/empty-state.tsx';
import { RelativeTime } from '../ui/relative-time.tsx';
import { Stacked, Table, type Column } from '../ui/table.tsx';
import { TextLink } from '../ui/text-link.tsx';
import { NewTokenDialog } from './new-token-dialog.tsx';
import { ShownOnce } from './shown-once.tsx';

const MOST_SHOWN = 1000;
const NEVER = <span className="text-faint">Never</span>;

const MAKER: Column<Token> = {
  heading: 'Maker',
  from: 'medium',
  cell: ({ username }) =>
    username ?? (
      <span title="BOOTLINE_ADMIN_TOKEN" className="text-muted">
        The admin token
      </span>
    ),
};

const COLUMNS: Column<Token>[] = [
  {
    heading: 'Token',
    cell: ({ name, role, prefix }) => (
      <Stacked below={`${ROLE_NAMES[role]} · ${prefix}…`}>
        <span className="truncate font-medium">{name}</span>
      </Stacked>
    ),
  },
  MAKER,
  {
    heading: 'Last used',
    width: 'w-32',
    from: 'medium',
    cell: ({ lastUsedAt, lastUsedAddress }) => (
      <Stacked below={lastUsedAddress}>{lastUsedAt ? <RelativeTime at={lastUsedAt} /> : NEVER}</Stacked>
    ),
  },
  { heading: 'Expires', width: 'w-24 @xl:w-28', cell: (token) => <Expiry token={token} /> },
  {
    heading: 'Revoke',
    head: <span className="sr-only">Revoke</span>,
    width: 'w-14',
    cell: (token) => <Revoke token={token} />,
  },
];

function Expiry({ token: { state, expiresAt } }: { token: Token }): ReactNode {
  if (state !== 'active') return <Badge tone="warn">{state === 'expired' ? 'Expired' : 'Suspended'}</Badge>;
  return expiresAt ? <RelativeTime due at={expiresAt} /> : NEVER;
}

function Revoke({ token: { id, name } }: { token: Token }): ReactNode {
  const revoke = useChange({
    resource: 'tokens',
    send: () => api('DELETE /tokens/:id', { params: { id } }),
    done: () => `Revoked ${name}`,
  });
  return (
    <Dialog
      title={`Revoke ${name}?`}
      description="Whatever uses it is refused at once, and so is every token that it made."
      trigger={<IconButton icon={Trash2} label={`Revoke ${name}`} />}
    >
      <DialogForm submitLabel="Revoke token" variant="danger" onSubmit={() => revoke.mutateAsync()} />
    </Dialog>
  );
}

export function TokensCard({ owner, q }: Pick<TokenQuery, 'owner' | 'q'>): ReactNode {
  const query = useQuery({
    queryKey: ['tokens', owner, q],
    queryFn: ({ signal }) => api('GET /tokens', { query: { owner, q, limit: MOST_SHOWN }, signal }),
    placeholderData: keepPreviousData,
  });
  const [made, setMade] = useState<TokenWithSecret>();
  const empty = q ? (
    <CardNote>No tokens match.</CardNote>
  ) : (
    <EmptyState icon={KeyRound} title="No API tokens">
      Make one for a script, or for the bootline command on your own computer.
    </EmptyState>
  );
  return (
    <Card title="API tokens" action={<NewTokenDialog onMade={setMade} />}>
      {made && (
        <ShownOnce title={`Token ${made.name}`} secret={made.token} onDone={() => setMade(undefined)}>
          Copy it now. A script sends it as <Code>Authorization: Bearer TOKEN</Code> to{' '}
          <TextLink href="/reference">the API</TextLink>, or sets <Code>BOOTLINE_TOKEN</Code> for the bootline command.
        </ShownOnce>
      )}
      <Table
        label="API tokens"
        query={query}
        columns={COLUMNS.filter((column) => column !== MAKER || owner === 'anyone')}
        empty={empty}
      />
      {query.data?.next && <CardNote>These are the newest. Search to find an older one.</CardNote>}
    </Card>
  );
}
