import type { DhcpOption } from '../packet.ts';

/** A message between a client and a server (RFC 8415 section 8). */
export interface Dhcp6Packet {
  type: number;
  /** 24 bits. */
  xid: number;
  /** In wire order. Unlike in DHCPv4, instances of one code are separate values. */
  options: DhcpOption[];
}

export const DHCP6_SERVER_PORT = 547;
/** All_DHCP_Relay_Agents_and_Servers, where clients send everything. */
export const DHCP6_SERVERS_GROUP = 'ff02::1:2';

export const MAX_DHCP6_BYTES = 8192;
export const MAX_DHCP6_OPTIONS = 128;

export const MessageType6 = {
  Solicit: 1,
  Advertise: 2,
  Request: 3,
  Confirm: 4,
  Renew: 5,
  Rebind: 6,
  Reply: 7,
  Release: 8,
  Decline: 9,
  Reconfigure: 10,
  InformationRequest: 11,
  RelayForward: 12,
  RelayReply: 13,
} as const;

export const Option6 = {
  ClientId: 1,
  ServerId: 2,
  IaNa: 3,
  IaTa: 4,
  IaAddress: 5,
  OptionRequest: 6,
  Preference: 7,
  ElapsedTime: 8,
  StatusCode: 13,
  UserClass: 15,
  VendorClass: 16,
  DnsServers: 23,
  IaPd: 25,
  BootFileUrl: 59,
  ClientArchitecture: 61,
} as const;

export const Status6 = { Success: 0, NoAddrsAvail: 2, NoBinding: 3 } as const;

export function optionData6({ options }: Pick<Dhcp6Packet, 'options'>, code: number): Buffer | undefined {
  return options.find((option) => option.code === code)?.data;
}
