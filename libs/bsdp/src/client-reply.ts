import { isUtf8 } from 'node:buffer';
import {
  decodeDhcp,
  type DecodeFault,
  type DhcpPacket,
  MessageType,
  messageTypeOf,
  Op,
  Option,
  optionAddress,
  optionData,
  type Rejection,
} from '@bootline/dhcp';
import type { BsdpClient } from './client-request.ts';
import type { ListedImage } from './image-id.ts';
import { numberIn, readSubOptions, type SubOptions } from './sub-options.ts';
import { BsdpMessage, SubOption, VENDOR_CLASS } from './vocabulary.ts';

export interface BsdpReply {
  type: 'list' | 'select' | 'failed' | 'offer';
  /** Its `file` and `siaddr` say where the booter is. */
  packet: DhcpPacket;
  serverId: string;
  priority: number | undefined;
  defaultId: number | undefined;
  selectedId: number | undefined;
  images: ListedImage[];
  rootPath: string | undefined;
  machineName: string | undefined;
  shadow: { mountUrl: string; file: string } | undefined;
}

export type ReplyFault =
  | DecodeFault
  | 'other-transaction'
  | 'bad-message-type'
  | 'bad-client-address'
  | 'bad-vendor-class'
  | 'no-server-identifier'
  | 'bad-vendor-options'
  | 'bad-image-list';
export type ReplyReading = { ok: true; reply: BsdpReply } | ({ ok: false } & Rejection<ReplyFault>);

const ACK_TYPES = new Map<number | undefined, BsdpReply['type']>([
  [BsdpMessage.List, 'list'],
  [BsdpMessage.Select, 'select'],
  [BsdpMessage.Failed, 'failed'],
]);

const discard = (reason: ReplyFault, message: string): ReplyReading => ({ ok: false, reason, message });

/** Reads a reply as strictly as Startup Disk does, so that a server which passes here is not merely tolerated. */
export function readBsdpReply(bytes: Buffer, client: Pick<BsdpClient, 'xid' | 'mac' | 'address'>): ReplyReading {
  const decoded = decodeDhcp(bytes);
  if (!decoded.ok) return decoded;
  const { packet } = decoded;
  if (packet.op !== Op.Reply || packet.xid !== client.xid || packet.chaddr !== client.mac) {
    return discard('other-transaction', `The packet does not answer this request from ${client.mac}`);
  }
  const message = messageTypeOf(packet);
  if (message !== MessageType.Ack && message !== MessageType.Offer) {
    return discard('bad-message-type', `Option 53 is ${message ?? 'missing'}; expected 5 (ACK) or 2 (OFFER)`);
  }
  if (message === MessageType.Ack && packet.ciaddr !== client.address) {
    return discard('bad-client-address', `The ACK has ciaddr ${packet.ciaddr}; expected ${client.address}`);
  }
  if (optionData(packet, Option.VendorClass)?.toString('latin1') !== VENDOR_CLASS) {
    return discard('bad-vendor-class', `Option 60 is not exactly ${VENDOR_CLASS}`);
  }
  const serverId = optionAddress(packet, Option.ServerIdentifier);
  if (!serverId) return discard('no-server-identifier', 'Option 54 is missing or is not an address');

  const subOptions = readSubOptions(packet);
  if (!subOptions.ok) return discard('bad-vendor-options', `In option 43, ${subOptions.fault}`);
  const { values } = subOptions;
  const type = message === MessageType.Offer ? 'offer' : ACK_TYPES.get(numberIn(values, SubOption.MessageType));
  if (!type) return discard('bad-message-type', 'Sub-option 1 is missing or is not LIST, SELECT or FAILED');
  const images = readImages(values.get(SubOption.ImageList));
  if (!images) return discard('bad-image-list', 'The image list (sub-option 9) ends inside an entry');

  const reply: BsdpReply = {
    type,
    packet,
    serverId,
    priority: numberIn(values, SubOption.ServerPriority),
    defaultId: numberIn(values, SubOption.DefaultImage),
    selectedId: numberIn(values, SubOption.SelectedImage),
    images,
    // The kernel reads only the first option 17.
    rootPath: packet.options.find(({ code }) => code === Option.RootPath)?.data.toString(),
    machineName: values.get(SubOption.MachineName)?.toString(),
    shadow: readShadow(values),
  };
  return { ok: true, reply };
}

function readImages(list: Buffer | undefined): ListedImage[] | undefined {
  const images: ListedImage[] = [];
  for (let at = 0; list && at < list.length;) {
    const end = at + 5 + (list[at + 4] ?? 0);
    if (end > list.length) return undefined;
    const name = list.subarray(at + 5, end);
    // Startup Disk skips an entry whose name it cannot decode, and keeps the rest.
    if (isUtf8(name)) images.push({ id: list.readUInt32BE(at), name: name.toString() });
    at = end;
  }
  return images;
}

function readShadow(values: SubOptions): BsdpReply['shadow'] {
  const mountUrl = values.get(SubOption.ShadowMountPath)?.toString();
  const file = values.get(SubOption.ShadowFilePath)?.toString();
  return mountUrl && file ? { mountUrl, file } : undefined;
}
