import type { HostInterface, Network } from '@bootline/contract/client';

export interface Advice {
  /** There is evidence of a DHCP server. */
  certain: boolean;
  finding: string;
  reason: string;
}

const BESIDE =
  'Proxy mode works beside it: Bootline gives out no addresses, and answers only machines that have an image.';

/** Why to choose proxy mode. No other is ever suggested: a DHCP server can be silent for days, and a second does harm. */
export function adviceFor(
  { otherServers }: Pick<Network, 'otherServers'>,
  { name, dynamic }: Pick<HostInterface, 'name' | 'dynamic'>,
): Advice {
  const heard = otherServers.map(({ address }) => address).join(', ');
  if (heard) return { certain: true, finding: `A DHCP server is at work here: ${heard}`, reason: BESIDE };
  if (dynamic) return { certain: true, finding: `${name} has its own address from a DHCP server`, reason: BESIDE };
  return {
    certain: false,
    finding: 'Listening. No DHCP server has been heard yet',
    reason:
      'That does not mean there is none: one is heard only when a device asks it for an address, so start or plug in any device now. ' +
      'Proxy mode is safe either way. Choose another only if you know that this network has no DHCP server.',
  };
}
