import { MessageType, Option, optionAddress, optionData } from '../options.ts';
import { MAX_OPTION_BYTES, type DhcpPacket, type Rejection } from '../packet.ts';
import type { Holder } from './lease.ts';

export interface DhcpRequest extends Holder {
  type: 'bootp' | 'discover' | 'request' | 'decline' | 'release' | 'inform';
  ciaddr: string;
  giaddr: string;
  /** Option 50. */
  requested: string | undefined;
  /** Option 54. */
  server: string | undefined;
  hostName: string | null;
}

export type RequestReading = { ok: true; request: DhcpRequest } | ({ ok: false } & Rejection<'bad-request'>);

const TYPES = new Map<number | undefined, DhcpRequest['type']>([
  [MessageType.Discover, 'discover'],
  [MessageType.Request, 'request'],
  [MessageType.Decline, 'decline'],
  [MessageType.Release, 'release'],
  [MessageType.Inform, 'inform'],
]);
const FIRMWARE_CLASS = /^(?:PXEClient|HTTPClient|AAPLBSDPC|U-Boot)/;
/** Both are echoed whole, so this also bounds a reply. */
const ECHOED = [Option.ClientIdentifier, Option.RelayAgentInformation];
const ADDRESSES = [Option.RequestedAddress, Option.ServerIdentifier];

export function readDhcpRequest(packet: DhcpPacket): RequestReading {
  const { chaddr: mac, ciaddr, giaddr } = packet;
  const reject = (fault: string): RequestReading => ({
    ok: false,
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
  if (ADDRESSES.some((code) => (optionData(packet, code)?.length ?? 4) !== 4))
    return reject('has an option 50 or 54 that is not four bytes long');
  const clientKey = keyOf(packet, type);
  if (clientKey === undefined) return reject('has neither a hardware address nor a client identifier');

  const hostName = hostNameOf(packet);
  const requested = optionAddress(packet, Option.RequestedAddress);
  const server = optionAddress(packet, Option.ServerIdentifier);
  return { ok: true, request: { type, mac, clientKey, ciaddr, giaddr, hostName, requested, server } };
}

function keyOf(packet: DhcpPacket, type: DhcpRequest['type']): string | undefined {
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
