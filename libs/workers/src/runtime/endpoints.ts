import type { BindAttempt } from '@bootline/os';
import type { PolicyNetwork } from '@bootline/policy';
import type { Link, LinkAddress } from '../config.ts';
import { networkOfLink, relayedNetworks } from '../place.ts';
import type { WorkerContext } from './context.ts';

const SERVICES = {
  dhcp: { service: 'DHCP', protocol: 'UDP', flag: '--dhcp-port' },
  pxe: { service: 'PXE', protocol: 'UDP', flag: '--pxe-port' },
  dhcpv6: { service: 'DHCPv6', protocol: 'UDP', flag: '--dhcpv6-port' },
  tftp: { service: 'TFTP', protocol: 'UDP', flag: '--tftp-port' },
  http: { service: 'boot HTTP', protocol: 'TCP', flag: '--http-port' },
  syslog: { service: 'syslog', protocol: 'UDP', flag: '--syslog-port' },
} as const;

/** A socket that the networks' settings call for. */
export interface Endpoint extends BindAttempt {
  kind: keyof typeof SERVICES;
  link: Link;
  /** Undefined on loopback, where the address alone keeps traffic in. */
  device: string | undefined;
  /** The server starts without it: another program often holds IPv6's ports or syslog's, and nobody asked for them by name. */
  optional: boolean;
}

type Context = Pick<WorkerContext, 'config' | 'snapshot'>;
type Need = (network: PolicyNetwork) => boolean;

function endpoint(
  { config }: Context,
  kind: Endpoint['kind'],
  link: Link,
  address: string,
  port = config.ports[kind],
): Endpoint[] {
  if (port === undefined) return [];
  const device = config.loopbackOnly ? undefined : link.name;
  return [{ ...SERVICES[kind], kind, link, address, port, device, optional: address.includes(':') }];
}

/** Requests from behind a relay can arrive on any link. */
function isNeeded(context: Context, addresses: LinkAddress[], need: Need): boolean {
  return addresses.some((own) => need(networkOfLink(context, own))) || relayedNetworks(context).some(need);
}

/** In mode `watch`, not even a refusal is sent, so the port is closed. */
export function fileEndpoints(context: Context, kind: 'tftp' | 'http' | 'syslog'): Endpoint[] {
  const need: Need = ({ mode, services }) => mode !== 'watch' && services[kind];
  return context.config.links.flatMap((link) => {
    const addresses = link.addresses.filter((own) => isNeeded(context, [own], need));
    const addresses6 = need(networkOfLink(context, link.addresses[0])) ? link.addresses6 : [];
    const only = kind === 'tftp' ? context.config.tftp.ipVersion : undefined;
    return [...(only === 6 ? [] : addresses), ...(only === 4 ? [] : addresses6)].flatMap(({ address }) =>
      endpoint(context, kind, link, address),
    );
  });
}

export function syslogEndpoints(context: Context, protocol: Endpoint['protocol']): Endpoint[] {
  return fileEndpoints(context, 'syslog')
    .filter(({ address }) => !address.includes(':'))
    .map((each) => ({ ...each, protocol, optional: true }));
}

/** Mode `off` leaves the ports free for another server. */
export function dhcpEndpoints(context: Context): Endpoint[] {
  const { links, loopbackOnly, ports } = context.config;
  const answersPxe: Need = ({ mode, services }) => mode !== 'off' && services.pxe;
  return links.flatMap((link) => {
    // Its address may be gone, and no answer must name it.
    if (link.away) return [];
    // Only a socket on the wildcard address hears broadcasts.
    const address = loopbackOnly ? link.addresses[0].address : '0.0.0.0';
    const first = networkOfLink(context, link.addresses[0]);
    const hasV6 =
      link.addresses6.length > 0 && first.services.dhcpv6 && answersPxe(first) && ports.dhcpv6 !== undefined;
    return [
      ...(isNeeded(context, link.addresses, ({ mode }) => mode !== 'off')
        ? endpoint(context, 'dhcp', link, address)
        : []),
      ...(isNeeded(context, link.addresses, answersPxe) ? endpoint(context, 'pxe', link, address) : []),
      ...(hasV6 ? endpoint(context, 'dhcpv6', link, '::') : []),
      // After a proxy's offer, firmware asks the PXE port over IPv6 too.
      ...(hasV6 && ports.pxe ? endpoint(context, 'dhcpv6', link, '::', ports.pxe) : []),
    ];
  });
}
