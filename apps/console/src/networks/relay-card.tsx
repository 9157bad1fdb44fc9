import type { Network } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { useStatus } from '../overview/queries.ts';
import { Card, CardNote } from '../ui/card.tsx';
import { codeLines, Fact, Facts } from '../ui/facts.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { TextLink } from '../ui/text-link.tsx';
import { handsOutAddresses } from './modes.ts';

/** The half of a relayed network that is set up on its router. */
export function RelayCard({ network: { cidr, advertise, effectiveMode } }: { network: Network }): ReactNode {
  return (
    <Card title="Relay" note={`to set on the router of ${cidr}`}>
      <Loaded query={useStatus()}>
        {({ loopbackOnly, interfaces }) => {
          const address = advertise.serverId ?? interfaces[0]?.address;
          if (loopbackOnly || !address) {
            return (
              <CardNote>
                No relay can reach Bootline until it <TextLink href="/networks">serves an interface</TextLink>.
              </CardNote>
            );
          }
          return (
            <Facts>
              <Fact label="Relay DHCP to">
                <code>{address}</code>
                {!handsOutAddresses(effectiveMode) && ", as well as to the site's DHCP server"}
              </Fact>
              <Fact label="Cisco IOS">{codeLines([`ip helper-address ${address}`])}</Fact>
              <Fact label="Linux">{codeLines([`dhcrelay -4 -id VLAN_PORT -iu UPLINK_PORT ${address}`])}</Fact>
              <Fact label="Firewall">Let the subnet reach this server by UDP, and by TCP for boot HTTP</Fact>
            </Facts>
          );
        }}
      </Loaded>
    </Card>
  );
}
