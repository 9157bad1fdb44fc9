// The fields and options of each reply follow table 3 of RFC 2131.
import { replyTo } from '../build.ts';
import { encodeDhcp } from '../encode.ts';
import { BROADCAST_ADDRESS, formatIpv4, NO_ADDRESS, parseIpv4 } from '../ipv4.ts';
import { addressOption, MessageType, Option, optionData } from '../options.ts';
import { BROADCAST_FLAG, CLIENT_PORT, type DhcpOption, type DhcpPacket, SERVER_PORT } from '../packet.ts';
import { type AddressRange, hostsOf, inRange, maskOfRange } from '../subnet.ts';
import type { ClientOptions } from './client-options.ts';
import { encodeToFit } from './fit.ts';
import { encodeInteger } from './option-values.ts';
import { encodePlan9Reply, type Plan9Servers } from './plan9.ts';
import type { Answer } from './server.ts';

const IP_AND_UDP_HEADER_BYTES = 28;
/** What every DHCP client must accept, and what Ethernet carries whole: firmware cannot join fragments. */
const DATAGRAM_BYTES = { least: 576, most: 1500 };
const BOOTP_BYTES = 300;

export interface BootFields {
  siaddr: string;
  sname: string;
  file: string;
  options: DhcpOption[];
}

export interface ReplySettings {
  serverId: string;
  subnet: AddressRange;
  leaseSeconds: number;
  options: ClientOptions;
  boot?: BootFields;
  plan9?: Plan9Servers;
}

export interface Reply {
  bytes: Buffer;
  to: { address: string; port: number };
  /** The codes of options that did not fit. */
  leftOut: number[];
}

export function encodeAnswer(request: DhcpPacket, answer: Answer, settings: ReplySettings): Reply {
  const to = destinationOf(request, answer, settings.subnet);
  if (answer.kind === 'nak') return { bytes: encodeNak(request, answer.message, settings.serverId), to, leftOut: [] };

  const bootp = optionData(request, Option.MessageType) === undefined;
  const { boot, subnet, leaseSeconds, serverId } = settings;
  const type = answer.kind === 'offer' ? MessageType.Offer : MessageType.Ack;
  const own = bootp ? [] : identifying(request, type, serverId);
  if (!bootp && answer.kind !== 'inform') own.push(...leaseTimes(leaseSeconds));
  own.push({ code: Option.SubnetMask, data: encodeInteger(2 ** 32 - 1 - (subnet.last - subnet.first), 4) });
  const bootOptions = boot?.options.filter(({ code }) => !own.some((option) => option.code === code)) ?? [];

  const { siaddr, sname, file } = boot ?? customBootFields(settings.options);
  const packet = replyTo(request, {
    siaddr,
    sname,
    file,
    ciaddr: answer.kind === 'offer' ? NO_ADDRESS : request.ciaddr,
    yiaddr: answer.kind === 'inform' && !bootp ? NO_ADDRESS : answer.address,
    options: own.concat(bootOptions),
  });
  if (request.plan9) {
    const router = settings.options.get(Option.Router)?.data;
    const gateway = router && router.length >= 4 ? formatIpv4(router.readUInt32BE()) : null;
    const { fs, auth } = settings.plan9 ?? {};
    return { bytes: encodePlan9Reply(packet, [maskOfRange(subnet), fs, auth, gateway]), to, leftOut: [] };
  }
  const { wanted, extra } = chooseOptions(request, settings);
  // Boot firmware reads `file` and `sname` as names, whatever option 52 says.
  const mayOverload = !bootp && !boot;
  const { bytes, leftOut } = encodeToFit(packet, { wanted, extra, mayOverload, maxBytes: sizeLimit(request, bootp) });
  return { bytes, leftOut, to };
}

/** RFC 2131 section 4.1. A UDP socket cannot unicast to a client that has no address, so that is broadcast too. */
function destinationOf({ giaddr, ciaddr }: DhcpPacket, answer: Answer, subnet: AddressRange): Reply['to'] {
  if (giaddr !== NO_ADDRESS) return { address: giaddr, port: SERVER_PORT };
  const unicast = answer.kind !== 'nak' && inRange(hostsOf(subnet), ciaddr);
  return { address: unicast ? ciaddr : BROADCAST_ADDRESS, port: CLIENT_PORT };
}

function encodeNak(request: DhcpPacket, message: string, serverId: string): Buffer {
  const options = identifying(request, MessageType.Nak, serverId);
  options.push({ code: Option.Message, data: Buffer.from(message) });
  // The client may not answer ARP at the address that it asked for, so its relay has to broadcast.
  const flags = request.giaddr === NO_ADDRESS ? request.flags : request.flags | BROADCAST_FLAG;
  return encodeDhcp(replyTo(request, { flags, options }));
}

function identifying(request: DhcpPacket, type: number, serverId: string): DhcpOption[] {
  const options = [
    { code: Option.MessageType, data: encodeInteger(type, 1) },
    addressOption(Option.ServerIdentifier, serverId),
  ];
  // RFC 6842.
  const identifier = optionData(request, Option.ClientIdentifier);
  if (identifier) options.push({ code: Option.ClientIdentifier, data: identifier });
  return options;
}

function leaseTimes(seconds: number): DhcpOption[] {
  return [
    { code: Option.LeaseTime, data: encodeInteger(seconds, 4) },
    { code: Option.RenewalTime, data: encodeInteger(Math.floor(seconds / 2), 4) },
    { code: Option.RebindingTime, data: encodeInteger(Math.floor((seconds * 7) / 8), 4) },
  ];
}

function customBootFields(options: ClientOptions): Omit<BootFields, 'options'> {
  const server = options.get(Option.TftpServerName)?.data.toString() ?? '';
  const file = options.get(Option.BootFileName)?.data.toString() ?? '';
  return parseIpv4(server) === undefined
    ? { siaddr: NO_ADDRESS, sname: server, file }
    : { siaddr: server, sname: '', file };
}

function chooseOptions(request: DhcpPacket, settings: ReplySettings): Record<'wanted' | 'extra', DhcpOption[]> {
  const { options, boot, subnet } = settings;
  const asked = optionData(request, Option.ParameterRequestList) ?? Buffer.from([...options.keys()]);
  const taken = boot ? [Option.TftpServerName, Option.BootFileName, ...boot.options.map(({ code }) => code)] : [];
  const add = (code: number, to: DhcpOption[]): void => {
    const data = options.get(code)?.data ?? (code === Option.BroadcastAddress && encodeInteger(subnet.last, 4));
    if (!data || taken.includes(code)) return;
    taken.push(code);
    // Older firmware reads the name up to a NUL, and would run on into the next option.
    to.push({ code, data: code === Option.BootFileName ? Buffer.concat([data, Buffer.of(0)]) : data });
  };
  const chosen = { wanted: [], extra: [] };
  for (const code of asked) add(code, chosen.wanted);
  options.forEach(({ custom }, code) => custom && add(code, chosen.extra));
  return chosen;
}

/** Clients differ on whether option 57 counts the IP and UDP headers, so they are counted. */
function sizeLimit(request: DhcpPacket, bootp: boolean): number {
  const option = optionData(request, Option.MaxMessageSize);
  if (option?.length !== 2) return bootp ? BOOTP_BYTES : DATAGRAM_BYTES.least - IP_AND_UDP_HEADER_BYTES;
  const datagram = Math.min(Math.max(option.readUInt16BE(), DATAGRAM_BYTES.least), DATAGRAM_BYTES.most);
  return datagram - IP_AND_UDP_HEADER_BYTES;
}
