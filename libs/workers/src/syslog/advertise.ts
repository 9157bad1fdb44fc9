// Machines are told of the receiver only while it listens, so a port that another logger holds is never named.
import { addressOption, type ClientOptions, type DhcpPacket, Option, optionData } from '@bootline/dhcp';
import type { Place } from '../place.ts';
import type { WorkerContext } from '../runtime/context.ts';

const STANDARD_PORT = 514;

type Context = Pick<WorkerContext, 'config' | 'syslog'>;
type Where = Pick<Place, 'link' | 'network'>;

function receiverFor({ syslog }: Context, { link, network }: Where): string | undefined {
  const { address } = link.addresses.find(({ cidr }) => cidr === network.cidr) ?? link.addresses[0];
  // Through NAT, a line would not come from the address that its boot holds.
  const translated = network.advertise.tftpAddress !== null || network.advertise.httpUrl !== null;
  return network.services.syslog && !translated && syslog.addresses.includes(address) ? address : undefined;
}

/** For iPXE and DHCP, neither of which can be told a port. */
export function ipxeLogServer(context: Context, where: Where): string | undefined {
  return context.config.ports.syslog === STANDARD_PORT ? receiverFor(context, where) : undefined;
}

export function syslogVariables(
  context: Context,
  where: Where,
): { syslog_host: string | null; syslog_port: number | null } {
  const host = receiverFor(context, where) ?? null;
  return { syslog_host: host, syslog_port: (host && context.config.ports.syslog) || null };
}

/** For a reply that also names a boot file. The administrator's own option 7 stands. */
export function withLogServer(
  context: Context,
  request: Where & { packet: DhcpPacket },
  options: ClientOptions,
): ClientOptions {
  const asked = optionData(request.packet, Option.ParameterRequestList)?.includes(Option.LogServer);
  const address = asked && !options.has(Option.LogServer) && ipxeLogServer(context, request);
  if (!address) return options;
  return new Map(options).set(Option.LogServer, { data: addressOption(Option.LogServer, address).data, custom: false });
}
