import { emptySnapshot, IndexedSnapshot, type PolicyNetwork } from '@bootline/policy';
import { dhcpEndpoints, type Endpoint, fileEndpoints, syslogEndpoints, type WorkerConfig } from '@bootline/workers';
import type { Settings } from '../settings.ts';

/** The network with this run's flags applied. */
export function inEffect<Network extends PolicyNetwork>(network: Network, { mode, disabled }: Settings): Network {
  const off = Object.fromEntries(disabled.map((service) => [service, false]));
  return {
    ...network,
    mode: mode === 'off' || mode === 'watch' ? mode : network.mode,
    services: { ...network.services, ...off },
  };
}

/** The sockets that the workers would open if this were the only network. Its flags are already applied. */
export function endpointsOf(
  network: PolicyNetwork,
  { links, loopbackOnly, ports, disabled, tftp }: Settings,
): Endpoint[] {
  const config = { links, loopbackOnly, ports, disabled, tftp } as WorkerConfig;
  const context = { config, snapshot: new IndexedSnapshot({ ...emptySnapshot(), networks: [network] }) };
  const all = [
    ...dhcpEndpoints(context),
    ...fileEndpoints(context, 'tftp'),
    ...fileEndpoints(context, 'http'),
    ...syslogEndpoints(context, 'UDP'),
    ...syslogEndpoints(context, 'TCP'),
  ];
  const own = all.filter(({ link }) => link.addresses.some(({ cidr }) => cidr === network.cidr));
  // Requests from behind a relay can arrive on any link.
  const attached = links.some(({ addresses }) => addresses.some(({ cidr }) => cidr === network.cidr));
  return attached ? own : all;
}

export const socketKey = ({ link, protocol, address, port }: Endpoint): string =>
  `${link.name} ${protocol} ${address} ${port}`;
