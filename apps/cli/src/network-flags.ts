import type { NetworkMode } from '@bootline/contract';
import { parseIpv4 } from '@bootline/dhcp';
import { InvalidArgumentError, Option } from 'commander';
import { type Prefixed, type TransferFlags, transferOptions } from './tftpd/flags.ts';
import { BOOT_PORTS, portNumber, repeated, wholeNumber } from './values.ts';

const SERVICES = ['bsdp', 'pxe', 'bootp', 'dhcpv6', 'tftp', 'http', 'syslog'] as const;
export type ServiceName = (typeof SERVICES)[number];

/** What `serve` and `boot` have in common: where and how the workers listen. */
export interface NetworkFlags extends Prefixed<TransferFlags> {
  interface: string[];
  mode?: NetworkMode;
  pool?: { first: string; last: string };
  disable: string[];
  loaderDir: string[];
  dhcpPort?: number;
  tftpPort?: number;
  httpPort?: number;
  pxePort?: number;
  dhcpv6Port?: number;
  syslogPort?: number;
  stallAfter: number;
}

export function servicesNamed(names: string[]): { known: ServiceName[]; unknown: string[]; valid: string } {
  const all = names.flatMap((name) => name.split(','));
  const known = SERVICES.filter((service) => all.includes(service));
  return { known, unknown: all.filter((name) => !(known as string[]).includes(name)), valid: SERVICES.join(', ') };
}

function portFlag(service: 'dhcp' | 'tftp' | 'http', description: string): Option {
  const defaults = `default: ${BOOT_PORTS.standard[service]}, or ${BOOT_PORTS.loopback[service]} with no interface`;
  return new Option(`--${service}-port <PORT>`, `${description} (${defaults})`).argParser(portNumber);
}

function addressRange(text: string): NetworkFlags['pool'] {
  const [first = '', last = '', extra] = text.split('-').map((part) => part.trim());
  const [from, to] = [parseIpv4(first), parseIpv4(last)];
  if (from !== undefined && to !== undefined && from <= to && extra === undefined) return { first, last };
  throw new InvalidArgumentError('Give FIRST-LAST, the lower address first: 192.0.2.100-192.0.2.200.');
}

export function networkOptions(modeHelp: string): Option[] {
  return [
    new Option('--interface <NAME>', 'serve boots on this interface; repeats (default: loopback only)').argParser(
      repeated,
    ),
    new Option('--mode <MODE>', modeHelp).choices(['off', 'watch', 'proxy', 'reserved', 'pool']),
    new Option('--pool <FIRST-LAST>', 'the addresses to hand out, for mode pool').argParser(addressRange),
    new Option('--disable <SERVICE>', `switch a service off: ${SERVICES.join(', ')}; repeats`).argParser(repeated),
    new Option('--loader-dir <DIR>', 'look for boot loaders here before the usual places; repeats').argParser(repeated),
    portFlag('dhcp', 'UDP port for DHCP and BSDP'),
    portFlag('tftp', 'UDP port for TFTP'),
    portFlag('http', 'TCP port for boot files over HTTP'),
    new Option('--pxe-port <PORT>', 'UDP port for PXE boot server requests (default: 4011 if DHCP is on 67)').argParser(
      portNumber,
    ),
    new Option('--dhcpv6-port <PORT>', 'UDP port for DHCPv6 (default: 547 if DHCP is on 67)').argParser(portNumber),
    new Option(
      '--syslog-port <PORT>',
      "UDP and TCP port for booting machines' logs (default: 514, or 5514 with no interface; none if DHCP is moved)",
    ).argParser(portNumber),
    new Option('--stall-after <SECONDS>', 'judge a boot that has gone quiet within this time')
      .argParser(wholeNumber(1, 86_400))
      .default(60),
    ...transferOptions('--tftp-'),
  ];
}
