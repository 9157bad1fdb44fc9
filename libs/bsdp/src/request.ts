import {
  type DhcpPacket,
  ETHERNET,
  formatIpv4,
  MessageType,
  messageTypeOf,
  NO_ADDRESS,
  Op,
  Option,
  optionData,
  parseIpv4,
  type Rejection,
} from '@bootline/dhcp';
import { numberIn, readSubOptions, type SubOptions } from './sub-options.ts';
import { BsdpMessage, SubOption, Version } from './vocabulary.ts';

export interface BsdpRequest {
  type: 'discover' | 'request' | 'list' | 'select';
  packet: DhcpPacket;
  mac: string;
  architecture: string;
  model: string;
  /** One of `Version`. */
  version: number;
  /** As an INFORM sent it. Apple's server ignores a port of 1024 or more; that rule is the caller's to apply. */
  replyPort: number | undefined;
  /** An image passes if the upper 16 bits of its id equal one of these. */
  filters: number[] | undefined;
  /** The server that a SELECT is meant for. A SELECT always has one. */
  serverId: string | undefined;
  /** A SELECT without one asks for the default image. */
  selectedId: number | undefined;
  netboot1: boolean;
  /** The largest UDP payload that the client accepts. */
  maxPayload: number;
  /** Option 77, if it is printable ASCII. */
  userClass: string | undefined;
}

export type RequestFault =
  | 'not-ethernet'
  | 'bad-vendor-class'
  | 'bad-vendor-options'
  | 'bad-version'
  | 'bad-message-type'
  | 'bad-reply-address'
  | 'bad-reply-port'
  | 'no-server-identifier';

type Invalid = { kind: 'invalid' } & Rejection<RequestFault>;
export type RequestReading = { kind: 'bsdp'; request: BsdpRequest } | { kind: 'other' } | Invalid;

// The final C is optional because a Go client leaves it out.
const APPLE_CLASS = /^AAPLBSDPC?(?:\/|$)/;
const PRINTABLE = /^[ -~]{1,255}$/;
const CLASS_PARTS = /^[^/]+\/([^/]+)\/(.*)$/;
const VERSIONS: readonly number[] = Object.values(Version);
const FIRST_MULTICAST_ADDRESS = 0xe0000000;
const MessageSize = { least: 548, offer: 1500, inform: 8192, ipAndUdpHeaders: 28 } as const;

const invalid = (reason: RequestFault, message: string): Invalid => ({ kind: 'invalid', reason, message });

/** Sorts a packet into a BSDP request, someone else's business, or a Mac's request that must go unanswered. */
export function readBsdpRequest(packet: DhcpPacket): RequestReading {
  const message = messageTypeOf(packet);
  const isInform = message === MessageType.Inform;
  const mayBeBsdp = isInform || message === MessageType.Discover || message === MessageType.Request;
  if (packet.op !== Op.Request || !mayBeBsdp) return { kind: 'other' };
  const vendorClass = optionData(packet, Option.VendorClass)?.toString('latin1') ?? '';
  if (!APPLE_CLASS.test(vendorClass)) return { kind: 'other' };

  const { chaddr: mac, htype, hlen } = packet;
  if (htype !== ETHERNET.htype || hlen !== ETHERNET.hlen) {
    return invalid('not-ethernet', `The request from ${mac} has htype ${htype} and hlen ${hlen}; expected 1 and 6`);
  }
  const [, architecture, model] = (PRINTABLE.test(vendorClass) && CLASS_PARTS.exec(vendorClass)) || [];
  if (architecture === undefined || model === undefined) {
    return invalid('bad-vendor-class', `Option 60 from ${mac} is not AAPLBSDPC/<architecture>/<model> in plain ASCII`);
  }
  const subOptions = readSubOptions(packet);
  if (!subOptions.ok) return invalid('bad-vendor-options', `In option 43 from ${mac}, ${subOptions.fault}`);
  const { values } = subOptions;
  if (values.size === 0) return invalid('bad-vendor-options', `Option 43 from ${mac} is missing or empty`);

  const version = numberIn(values, SubOption.Version);
  if (version === undefined || !VERSIONS.includes(version)) {
    const found = version === undefined ? 'missing' : `${version >> 8}.${version & 0xff}`;
    return invalid('bad-version', `The version (sub-option 2) from ${mac} is ${found}; expected 1.1, 1.0 or 0.0`);
  }
  const fault = isInform ? informFault(packet, values) : relayFault(packet);
  if (fault) return fault;

  const server = numberIn(values, SubOption.ServerIdentifier);
  const userClass = optionData(packet, Option.UserClass)?.toString('latin1');
  const request: BsdpRequest = {
    type: typeOf(message, values),
    packet,
    mac,
    architecture,
    model,
    version,
    replyPort: isInform ? numberIn(values, SubOption.ReplyPort) : undefined,
    filters: filtersIn(values),
    serverId: server === undefined ? undefined : formatIpv4(server),
    selectedId: numberIn(values, SubOption.SelectedImage),
    netboot1: values.has(SubOption.NetBoot1Firmware),
    maxPayload: maxPayloadOf(packet, values, isInform),
    userClass: userClass && PRINTABLE.test(userClass) ? userClass : undefined,
  };
  return { kind: 'bsdp', request };
}

/** Replies go where the packet says, so a group address would let one sender aim them at a whole network. */
function isHostAddress(address: string): boolean {
  const value = parseIpv4(address) ?? 0;
  return value !== 0 && value < FIRST_MULTICAST_ADDRESS;
}

function relayFault({ chaddr: mac, giaddr }: DhcpPacket): Invalid | undefined {
  if (giaddr === NO_ADDRESS || isHostAddress(giaddr)) return undefined;
  return invalid('bad-reply-address', `The request from ${mac} has giaddr ${giaddr}; expected a relay's address`);
}

function informFault({ chaddr: mac, ciaddr }: DhcpPacket, values: SubOptions): Invalid | undefined {
  const type = numberIn(values, SubOption.MessageType);
  if (type !== BsdpMessage.List && type !== BsdpMessage.Select) {
    const found = type ?? 'missing';
    return invalid('bad-message-type', `Sub-option 1 from ${mac} is ${found}; expected 1 (LIST) or 2 (SELECT)`);
  }
  if (!isHostAddress(ciaddr)) {
    return invalid('bad-reply-address', `The INFORM from ${mac} has ciaddr ${ciaddr}; expected the Mac's address`);
  }
  if (numberIn(values, SubOption.ReplyPort) === 0) {
    return invalid('bad-reply-port', `The reply port (sub-option 5) from ${mac} is 0`);
  }
  if (type === BsdpMessage.Select && !values.has(SubOption.ServerIdentifier)) {
    return invalid('no-server-identifier', `The SELECT from ${mac} names no server in sub-option 3`);
  }
  return undefined;
}

function typeOf(message: number, values: SubOptions): BsdpRequest['type'] {
  if (message === MessageType.Discover) return 'discover';
  if (message === MessageType.Request) return 'request';
  return numberIn(values, SubOption.MessageType) === BsdpMessage.List ? 'list' : 'select';
}

function filtersIn(values: SubOptions): number[] | undefined {
  const data = values.get(SubOption.AttributeFilter);
  return data && Array.from({ length: data.length / 2 }, (_, index) => data.readUInt16BE(index * 2));
}

function maxPayloadOf(packet: DhcpPacket, values: SubOptions, isInform: boolean): number {
  const option = optionData(packet, Option.MaxMessageSize);
  const dhcpSize = option?.length === 2 ? option.readUInt16BE() : 0;
  const size = isInform
    ? Math.min(numberIn(values, SubOption.MaxMessageSize) ?? dhcpSize, MessageSize.inform)
    : Math.min(dhcpSize, MessageSize.offer);
  return Math.max(size, MessageSize.least) - MessageSize.ipAndUdpHeaders;
}
