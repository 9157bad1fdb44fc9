import { formatIpv4, requireIpv4 } from './ipv4.ts';
import type { DhcpOption, DhcpPacket } from './packet.ts';

export const Option = {
  Pad: 0,
  SubnetMask: 1,
  Router: 3,
  DomainNameServer: 6,
  LogServer: 7,
  HostName: 12,
  DomainName: 15,
  RootPath: 17,
  InterfaceMtu: 26,
  BroadcastAddress: 28,
  NtpServers: 42,
  VendorSpecific: 43,
  RequestedAddress: 50,
  LeaseTime: 51,
  Overload: 52,
  MessageType: 53,
  ServerIdentifier: 54,
  ParameterRequestList: 55,
  Message: 56,
  MaxMessageSize: 57,
  RenewalTime: 58,
  RebindingTime: 59,
  VendorClass: 60,
  ClientIdentifier: 61,
  TftpServerName: 66,
  BootFileName: 67,
  UserClass: 77,
  RelayAgentInformation: 82,
  ClientArchitecture: 93,
  ClientNetworkInterface: 94,
  ClientUuid: 97,
  DomainSearch: 119,
  End: 255,
} as const;

/** Values of option 53. */
export const MessageType = {
  Discover: 1,
  Offer: 2,
  Request: 3,
  Decline: 4,
  Ack: 5,
  Nak: 6,
  Release: 7,
  Inform: 8,
} as const;

/** The value of an option, with its instances joined as RFC 3396 requires. */
export function optionData(packet: Pick<DhcpPacket, 'options'>, code: number): Buffer | undefined {
  let first: Buffer | undefined;
  let parts: Buffer[] | undefined;
  for (const option of packet.options) {
    if (option.code !== code) continue;
    if (first) (parts ??= [first]).push(option.data);
    else first = option.data;
  }
  return parts ? Buffer.concat(parts) : first;
}

/** Undefined for plain BOOTP, and for an option 53 that is not one byte long. */
export function messageTypeOf(packet: Pick<DhcpPacket, 'options'>): number | undefined {
  const data = optionData(packet, Option.MessageType);
  return data?.length === 1 ? data[0] : undefined;
}

/** Undefined unless the value is one address. Some clients fill an option that they have no value for with zeros. */
export function optionAddress(packet: Pick<DhcpPacket, 'options'>, code: number): string | undefined {
  const data = optionData(packet, code);
  const address = data?.length === 4 ? data.readUInt32BE() : 0;
  return address ? formatIpv4(address) : undefined;
}

export function addressOption(code: number, address: string): DhcpOption {
  const data = Buffer.allocUnsafe(4);
  data.writeUInt32BE(requireIpv4(address, `Option ${code}`));
  return { code, data };
}
