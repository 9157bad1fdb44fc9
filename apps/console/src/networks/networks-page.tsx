'use client';

import type { Network } from '@bootline/contract/client';
import { Network as NetworkIcon, Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { useHasRole } from '../auth/session.ts';
import { InterfacesCard } from '../interfaces/interfaces-card.tsx';
import { networkPath } from '../navigation/paths.ts';
import { useUrlParameter } from '../navigation/use-url-state.ts';
import { useStatus } from '../overview/queries.ts';
import { Button } from '../ui/button.tsx';
import { Callout } from '../ui/callout.tsx';
import { Card } from '../ui/card.tsx';
import { EmptyState } from '../ui/empty-state.tsx';
import { PageHeader } from '../ui/page.tsx';
import { Pager } from '../ui/pager.tsx';
import { Stacked, Table, type Column } from '../ui/table.tsx';
import { TextLink } from '../ui/text-link.tsx';
import { AddNetworkDialog } from './network-form.tsx';
import { ModeBadge, PoolUse } from './network-status.tsx';
import { useNetworks } from './queries.ts';
import { ReadinessSummary } from './readiness-card.tsx';
import { UnknownRelays } from './unknown-relays.tsx';

const COLUMNS: Column<Network>[] = [
  {
    heading: 'Network',
    width: '@4xl:w-56',
    cell: ({ id, name, cidr }) => (
      <Stacked below={name !== cidr && <code>{cidr}</code>}>
        <TextLink plain href={networkPath(id)} className="truncate font-medium">
          {name}
        </TextLink>
      </Stacked>
    ),
  },
  {
    heading: 'Mode',
    width: 'w-28',
    cell: (network) => (
      <Stacked below={network.effectiveMode !== network.mode && 'set by a flag'}>
        <ModeBadge network={network} />
      </Stacked>
    ),
  },
  {
    heading: 'Reached through',
    width: 'w-40',
    from: 'medium',
    cell: ({ link }) =>
      link ? (
        <Stacked below={<code>{link.address}</code>}>{link.node ? `${link.name} on ${link.node}` : link.name}</Stacked>
      ) : (
        <span className="text-muted">A relay</span>
      ),
  },
  {
    heading: 'Addresses',
    width: 'w-48',
    from: 'medium',
    cell: (network) => (
      <div className="max-w-40">
        <PoolUse network={network} />
      </div>
    ),
  },
  { heading: 'Readiness', cell: (network) => <ReadinessSummary network={network} /> },
];

export function NetworksPage(): ReactNode {
  const networks = useNetworks(useUrlParameter('cursor'));
  const loopbackOnly = useStatus().data?.loopbackOnly;
  const isAdmin = useHasRole('admin');
  const empty = (
    <EmptyState icon={NetworkIcon} title="No networks yet">
      The subnet of each interface that is served appears here.
    </EmptyState>
  );
  const add = (
    <Button variant="primary" icon={Plus}>
      Add a relayed network
    </Button>
  );
  return (
    <>
      <PageHeader
        title="Networks"
        description="Where Bootline answers, and whether it hands out addresses there."
        actions={isAdmin && <AddNetworkDialog trigger={add} />}
      />
      <UnknownRelays networks={networks.data?.items ?? []} />
      <Card>
        <Table
          label="Networks"
          query={networks}
          columns={COLUMNS}
          rowPath={({ id }) => networkPath(id)}
          empty={empty}
        />
      </Card>
      <Pager query={networks} />
      {isAdmin && <InterfacesCard />}
      {loopbackOnly && !isAdmin && (
        <Callout tone="neutral">
          Only this computer can reach Bootline, until an administrator chooses an interface.
        </Callout>
      )}
    </>
  );
}
