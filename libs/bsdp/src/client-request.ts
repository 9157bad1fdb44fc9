import { BROADCAST_FLAG, MessageType, Option, addressOption, encodeDhcp, requestFrom } from '@bootline/dhcp';
import type { DhcpOption } from '@bootline/dhcp';
import { bytesSubOption, numberSubOption, vendorOptions } from './sub-options.ts';
import { BsdpMessage, SubOption, VENDOR_CLASS, Version } from './vocabulary.ts';

export interface BsdpClient {
  /** As `aa:bb:cc:dd:ee:ff`. */
  mac: string;
  architecture: string;
  model: string;
  xid: number;
  /** The client's own address. A DISCOVER does not send it. */
  address: string;
  /** 1.1 unless given. */
  version?: number;
  replyPort?: number;
  filters?: readonly number[];
  /** Sub-option 12, which overrides the 1500 of option 57 for LIST and SELECT. */
  maxMessageSize?: number;
  userClass?: string;
}

const ETHERNET_MTU = 1500;
const WANTED_OPTIONS = Buffer.of(
  Option.SubnetMask,
  Option.Router,
  Option.RootPath,
  Option.VendorSpecific,
  Option.VendorClass,
);

export function encodeList(client: BsdpClient): Buffer {
  return encodeInform(client, BsdpMessage.List, filterSubOptions(client));
}

/** `serverId` is option 54 of the chosen ACK[LIST]. Without `id` the server picks its default image. */
export function encodeSelect(client: BsdpClient, serverId: string, id?: number): Buffer {
  const { code, data } = addressOption(SubOption.ServerIdentifier, serverId);
  const image = id === undefined ? [] : [numberSubOption(SubOption.SelectedImage, id)];
  return encodeInform(client, BsdpMessage.Select, [bytesSubOption(code, data), ...image]);
}

export function encodeDiscover(client: BsdpClient): Buffer {
  const options = requestOptions(client, MessageType.Discover, [versionSubOption(client), ...filterSubOptions(client)]);
  return encodeDhcp(requestFrom(client.mac, { xid: client.xid, flags: BROADCAST_FLAG, options }));
}

function encodeInform(client: BsdpClient, message: number, particulars: Buffer[]): Buffer {
  const { mac, xid, address, replyPort, maxMessageSize } = client;
  const subOptions = [numberSubOption(SubOption.MessageType, message), versionSubOption(client), ...particulars];
  if (replyPort !== undefined) subOptions.push(numberSubOption(SubOption.ReplyPort, replyPort));
  if (maxMessageSize !== undefined) subOptions.push(numberSubOption(SubOption.MaxMessageSize, maxMessageSize));
  const options = requestOptions(client, MessageType.Inform, subOptions);
  return encodeDhcp(requestFrom(mac, { xid, ciaddr: address, options }));
}

function requestOptions(client: BsdpClient, messageType: number, subOptions: Buffer[]): DhcpOption[] {
  const options = [
    { code: Option.MessageType, data: Buffer.of(messageType) },
    { code: Option.ParameterRequestList, data: WANTED_OPTIONS },
    { code: Option.MaxMessageSize, data: words([ETHERNET_MTU]) },
    { code: Option.VendorClass, data: Buffer.from(`${VENDOR_CLASS}/${client.architecture}/${client.model}`) },
    ...vendorOptions(subOptions),
  ];
  if (client.userClass) options.push({ code: Option.UserClass, data: Buffer.from(client.userClass) });
  return options;
}

function versionSubOption({ version = Version.V1_1 }: BsdpClient): Buffer {
  return numberSubOption(SubOption.Version, version);
}

function filterSubOptions({ filters }: BsdpClient): Buffer[] {
  return filters?.length ? [bytesSubOption(SubOption.AttributeFilter, words(filters))] : [];
}

function words(values: readonly number[]): Buffer {
  const bytes = Buffer.alloc(values.length * 2);
  values.forEach((value, index) => bytes.writeUInt16BE(value, index * 2));
  return bytes;
}
