import { formatIpv4 } from '../ipv4.ts';
import { MessageType, Option, optionData } from '../options.ts';
import { MAX_OPTION_BYTES, type DhcpPacket, type Rejection } from '../packet.ts';
import type { Holder } from './lease.ts';

export interface ClientMessage extends Holder {
  type: 'bootp' | 'discover' | 'request' | 'decline' | 'release' | 'inform';
  ciaddr: string;
  giaddr: string;
  /** Option 50. */
  requested: string | undefined;
  /** Option 54. */
  server: string | undefined;
  hostName: string | null;
}

const TYPES = new Map<number | undefined, ClientMessage['type']>([
  [MessageType.Discover, 'discover'],
  [MessageType.Request, 'request'],
  [MessageType.Decline, 'decline'],
  [MessageType.Release, 'release'],
  [MessageType.Inform, 'inform'],
]);
const FIRMWARE_CLASS = /^(?:PXEClient|HTTPClient|AAPLBSDPC|U-Boot)/;
/** Both are echoed whole, so this also bounds a reply. */
const ECHOED = [Option.ClientIdentifier, Option.RelayAgentInformation];

export function readClientMessage(packet: DhcpPacket): ClientMessage | Rejection<'bad-request'> {
  const { chaddr: mac, ciaddr, giaddr } = packet;
  const reject = (fault: string): Rejection<'bad-request'> => ({
    reason: 'bad-request',
    message: `The request from ${mac || 'a client'} ${fault}.`,
  });

  const typeOption = optionData(packet, Option.MessageType);
  const type = typeOption ? TYPES.get(typeOption.length === 1 ? typeOption[0] : undefined) : 'bootp';
  if (!type) return reject('has an option 53 that is not a message of a client');
  for (const code of ECHOED) {
    if ((optionData(packet, code)?.length ?? 0) > MAX_OPTION_BYTES)
      return reject(`has an option ${code} of more than ${MAX_OPTION_BYTES} bytes`);
  }
  const requested = optionData(packet, Option.RequestedAddress);
  const server = optionData(packet, Option.ServerIdentifier);
  if ((requested && requested.length !== 4) || (server && server.length !== 4))
    return reject('has an option 50 or 54 that is not four bytes long');
  const clientKey = keyOf(packet, type);
  if (clientKey === undefined) return reject('has neither a hardware address nor a client identifier');

  const hostName = hostNameOf(packet);
  return { type, mac, clientKey, ciaddr, giaddr, hostName, requested: address(requested), server: address(server) };
}

/** Some clients fill an option that they have no value for with zeros. */
function address(data: Buffer | undefined): string | undefined {
  const value = data?.readUInt32BE();
  return value ? formatIpv4(value) : undefined;
}

function keyOf(packet: DhcpPacket, type: ClientMessage['type']): string | undefined {
  const identifier = optionData(packet, Option.ClientIdentifier);
  const given = identifier && identifier.length >= 2 ? identifier.toString('hex') : undefined;
  // InfiniBand clients send no hardware address.
  if (packet.hlen === 0) return given;
  const vendorClass = optionData(packet, Option.VendorClass)?.toString('latin1', 0, 10) ?? '';
  if (type === 'bootp' || FIRMWARE_CLASS.test(vendorClass)) return '';
  return given ?? packet.htype.toString(16).padStart(2, '0') + packet.chaddr.replaceAll(':', '');
}

function hostNameOf(packet: DhcpPacket): string | null {
  const name = optionData(packet, Option.HostName)?.toString('utf8', 0, MAX_OPTION_BYTES);
  return name?.replace(/\p{C}/gu, '').trim() || null;
}
