'use client';

import type { Network } from '@bootline/contract/client';
import { Pencil, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useForget } from '../api/use-forget.ts';
import { ChangesCard } from '../audit/changes-card.tsx';
import { useHasRole } from '../auth/session.ts';
import { Leases } from '../leases/leases.tsx';
import { useUrlParameter } from '../navigation/use-url-state.ts';
import { Button } from '../ui/button.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { Columns, DetailPage, PageHeader } from '../ui/page.tsx';
import { AddressesCard } from './addresses-card.tsx';
import { AdvertiseCard } from './advertise-card.tsx';
import { BootingCard } from './booting-card.tsx';
import { ModeCard } from './mode-card.tsx';
import { handsOutAddresses } from './modes.ts';
import { EditNetworkForm } from './network-form.tsx';
import { describeLink, ModeBadge } from './network-status.tsx';
import { OptionsCard } from './options-card.tsx';
import { useNetwork } from './queries.ts';
import { ReadinessCard } from './readiness-card.tsx';
import { RelayCard } from './relay-card.tsx';
import { ServicesCard } from './services-card.tsx';
import { SnippetsCard } from './snippets-card.tsx';
import { WatchCard } from './watch-card.tsx';

export function NetworkPage(): ReactNode {
  const id = useUrlParameter('id');
  const { forget, going } = useForget('networks', (request) => api('DELETE /networks/:id', request), 'Removed');
  const query = useNetwork(id, !going);
  const canChange = useHasRole('admin');

  return (
    <DetailPage list={{ href: '/networks', label: 'Networks' }} id={id} query={query}>
      {(network) => (
        <>
          <PageHeader
            title={network.name}
            badges={<ModeBadge network={network} />}
            description={`${network.cidr}, reached through ${describeLink(network)}.`}
            actions={canChange && <Actions network={network} onRemove={() => forget.mutateAsync(network)} />}
          />
          <Columns
            aside={
              <>
                <AddressesCard network={network} />
                <OptionsCard network={network} />
                <BootingCard network={network} />
                <AdvertiseCard network={network} />
              </>
            }
          >
            <ReadinessCard network={network} enabled={!going} />
            <ModeCard network={network} />
            {network.effectiveMode === 'watch' && <WatchCard network={network} />}
            {network.effectiveMode === 'off' && <SnippetsCard network={network} enabled={!going} />}
            {(handsOutAddresses(network.effectiveMode) || network.activeLeases > 0) && <Leases network={network} />}
            {!network.link && network.effectiveMode !== 'off' && <RelayCard network={network} />}
            <ServicesCard network={network} />
            <div className="max-xl:order-last">
              <ChangesCard resource="networks" id={network.id} />
            </div>
          </Columns>
        </>
      )}
    </DetailPage>
  );
}

function Actions({ network, onRemove }: { network: Network; onRemove: () => Promise<unknown> }): ReactNode {
  return (
    <>
      <Dialog
        title="Edit network"
        description={network.link ? 'Its subnet comes from the interface.' : 'Its pool must stay inside the subnet.'}
        trigger={<Button icon={Pencil}>Edit</Button>}
      >
        <EditNetworkForm network={network} />
      </Dialog>
      {/* An interface's network lasts as long as Bootline is started on that interface. */}
      {!network.link && (
        <Dialog
          title={`Remove ${network.name}?`}
          description="Its settings and leases are removed, and its boots stay. Machines there get no more answers, and cannot renew their addresses."
          trigger={<Button icon={Trash2}>Remove</Button>}
        >
          <DialogForm submitLabel="Remove network" variant="danger" onSubmit={onRemove} />
        </Dialog>
      )}
    </>
  );
}
