import { emptySnapshot, IndexedSnapshot, type PolicyNetwork } from '@bootline/policy';
import { dhcpEndpoints, type Endpoint, fileEndpoints, syslogEndpoints, type WorkerConfig } from '@bootline/workers';
import type { Settings } from '../settings.ts';
import { forcedModeOf } from '../workers/worker-config.ts';

/** The network with this run's flags applied. */
export function inEffect<Network extends PolicyNetwork>(network: Network, settings: Settings): Network {
  const off = Object.fromEntries(settings.disabled.map((service) => [service, false]));
  return {
    ...network,
    mode: forcedModeOf(settings) ?? network.mode,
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
