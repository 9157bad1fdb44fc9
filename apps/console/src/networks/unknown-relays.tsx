import type { Network } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { useHasRole } from '../auth/session.ts';
import { Button } from '../ui/button.tsx';
import { Callout } from '../ui/callout.tsx';
import { RelativeTime } from '../ui/relative-time.tsx';
import { AddNetworkDialog } from './network-form.tsx';

/** Routers that relay to this server from a subnet that nobody has added. */
export function UnknownRelays({ networks }: { networks: Network[] }): ReactNode {
  const isAdmin = useHasRole('admin');
  return networks.flatMap(({ id, name, unknownRelays }) =>
    unknownRelays.map(({ address, lastHeardAt }) => (
      <Callout
        key={`${id} ${address}`}
        tone="warn"
        title={`The relay at ${address} is in no network`}
        action={isAdmin && <AddNetworkDialog relay={address} trigger={<Button>Add its subnet</Button>} />}
      >
        Its machines are counted under {name}, and get no addresses from Bootline. Last heard{' '}
        <RelativeTime at={lastHeardAt} />.
      </Callout>
    )),
  );
}
