import { cidrContains } from '@bootline/dhcp';
import { canBindToDevice } from '@bootline/os';
import { currentLinks, type Link, LOOPBACK, type WorkerConfig } from '@bootline/workers';
import { Failure, UsageError } from './errors.ts';
import { linkNamed, linksAwaited } from './link-named.ts';
import { type NetworkFlags, servicesNamed } from './network-flags.ts';
import { BOOT_PORTS, pathOf } from './values.ts';

const PXE_PORT = 4011;
const DHCPV6_PORT = 547;

export interface NetworkSettings extends Pick<
  WorkerConfig,
  'links' | 'loopbackOnly' | 'ports' | 'disabled' | 'stallAfterMs'
> {
  interfaceNames: string[];
  portsFor: (loopbackOnly: boolean) => WorkerConfig['ports'];
  mode: NetworkFlags['mode'];
  pool: NetworkFlags['pool'];
  loaderDirs: string[];
}

/**
 * With `served`, the interfaces that were served before, one that is not ready is waited for. `stored` were
 * named through the API, and are waited for in any case.
 */
export function networkSettingsFrom(flags: NetworkFlags, served?: Link[], stored: string[] = []): NetworkSettings {
  const interfaceNames = [...new Set([...flags.interface, ...stored])];
  const given = [...new Set(flags.interface)];
  const named = served ? [...linksAwaited(given, served), ...currentLinks(stored, served)] : given.map(linkNamed);
  const loopbackOnly = interfaceNames.length === 0;
  if (!loopbackOnly && !canBindToDevice()) {
    throw new Failure(
      'This system cannot tie a socket to one interface, so answers could leave by the wrong one. ' +
        'Use Linux or macOS, and install with optional dependencies, which hold the library that does it.',
    );
  }
  const links = loopbackOnly ? [LOOPBACK] : named;
  checkPool(flags, links, named.filter(({ away }) => !away).length < interfaceNames.length);
  const { known, unknown, valid } = servicesNamed(flags.disable);
  if (unknown.length > 0) throw new UsageError(`--disable: "${unknown.join()}" is not a service. These are: ${valid}.`);
  return {
    interfaceNames,
    links,
    loopbackOnly,
    ports: portsFrom(flags, loopbackOnly),
    portsFor: (loopbackOnly) => portsFrom(flags, loopbackOnly),
    disabled: known,
    stallAfterMs: flags.stallAfter * 1000,
    mode: flags.mode,
    pool: flags.pool,
    loaderDirs: flags.loaderDir.map((path) => pathOf('--loader-dir', path)),
  };
}

function portsFrom(flags: NetworkFlags, loopbackOnly: boolean): WorkerConfig['ports'] {
  const usual = BOOT_PORTS[loopbackOnly ? 'loopback' : 'standard'];
  const dhcp = flags.dhcpPort ?? usual.dhcp;
  // No firmware finds a server whose DHCP port has moved, so these two would only get in other programs' way.
  const forFirmware = !loopbackOnly && dhcp === BOOT_PORTS.standard.dhcp;
  const ports = {
    dhcp,
    tftp: flags.tftpPort ?? usual.tftp,
    http: flags.httpPort ?? usual.http,
    pxe: flags.pxePort ?? (forFirmware ? PXE_PORT : undefined),
    dhcpv6: flags.dhcpv6Port ?? (forFirmware ? DHCPV6_PORT : undefined),
    // A second server on one computer, with its other ports moved, leaves this one to the first.
    syslog: flags.syslogPort ?? (dhcp === usual.dhcp ? usual.syslog : undefined),
  };
  for (const [one, other] of [
    ['dhcp', 'tftp'],
    ['dhcp', 'pxe'],
    ['tftp', 'pxe'],
    ['dhcp', 'syslog'],
    ['tftp', 'syslog'],
    ['pxe', 'syslog'],
    ['http', 'syslog'],
  ] as const) {
    if (ports[one] !== undefined && ports[one] === ports[other])
      throw new UsageError(`--${one}-port and --${other}-port are both ${ports[one]}. Give each its own.`);
  }
  return ports;
}

function checkPool({ mode, pool }: NetworkFlags, links: Link[], waiting: boolean): void {
  if (mode === 'pool' && !pool) throw new UsageError('--mode pool needs --pool FIRST-LAST, the addresses to hand out.');
  if (!pool) return;
  // Handing out addresses is never a side effect. With `watch` or `off`, the same command line can be tried first.
  if (mode === undefined)
    throw new UsageError('--pool needs --mode pool. Check first that the network has no other DHCP server.');
  // It may lie in the subnet of an interface that has yet to come up.
  if (waiting) return;
  const subnets = links.flatMap(({ addresses }) => addresses.map(({ cidr }) => cidr));
  if (!subnets.some((cidr) => cidrContains(cidr, pool.first) && cidrContains(cidr, pool.last))) {
    throw new UsageError(
      `--pool: ${pool.first}-${pool.last} is not inside a served subnet. These are: ${subnets.join(', ')}.`,
    );
  }
}
