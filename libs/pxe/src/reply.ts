import {
  addressOption,
  type BootFields,
  BROADCAST_ADDRESS,
  CLIENT_PORT,
  type DhcpOption,
  encodeDhcp,
  MAX_FILE_BYTES,
  MessageType,
  NO_ADDRESS,
  Option,
  optionData,
  replyTo,
  SERVER_PORT,
} from '@bootline/dhcp';
import { RASPBERRY_PI_MENU } from './raspberry-pi.ts';
import type { PxeRequest } from './request.ts';
import { encodeSubOptions, PxeSubOption, readSubOptions } from './sub-options.ts';

export interface BootAnswer {
  serverId: string;
  tftpAddress: string;
  /** A path or a URL. A Pi knows its own file names, so it may be empty. */
  file: string;
}

export interface ProxyReply {
  bytes: Buffer;
  to: 'sender' | { address: string; port: number };
}

/** Discovery control: fetch the file in this offer, with no menu and no search for a boot server. */
const USE_THIS_FILE = 0b1000;

const textOption = (code: number, text: string): DhcpOption => ({ code, data: Buffer.from(text) });

/**
 * What to add to an OFFER, ACK or BOOTREPLY that also gives the address. Throws a RangeError if the file does not fit.
 *
 * There is no `PXEClient` class here: UEFI firmware would ignore the file and go looking for a proxy.
 */
export function bootFields(request: PxeRequest, answer: BootAnswer): BootFields {
  const length = Buffer.byteLength(answer.file);
  if (length > MAX_FILE_BYTES) {
    throw new RangeError(`The boot file "${answer.file}" has ${length} bytes; a DHCP reply holds ${MAX_FILE_BYTES}`);
  }
  // U-Boot and old ROMs read only the fixed header, so it is always filled.
  const header = { siaddr: answer.tftpAddress, sname: answer.tftpAddress, file: answer.file };
  return { ...header, options: requiredOptions(request, answer) };
}

function requiredOptions({ firmware, transport }: PxeRequest, answer: BootAnswer): DhcpOption[] {
  if (transport === 'http') {
    // Some firmware reads option 67 up to a NUL, and without one takes the End option for part of the name.
    return [textOption(Option.VendorClass, 'HTTPClient'), textOption(Option.BootFileName, `${answer.file}\0`)];
  }
  if (firmware !== 'raspberry-pi') return [];
  return [
    textOption(Option.VendorClass, 'PXEClient'),
    { code: Option.VendorSpecific, data: RASPBERRY_PI_MENU },
    // A Pi 4 ignores a server that is named only in siaddr.
    textOption(Option.TftpServerName, answer.tftpAddress),
  ];
}

/**
 * The OFFER on port 67 or the ACK on port 4011 of a server that gives no address. A REQUEST on port 67 and plain BOOTP
 * are for whoever does give it, and get nothing. Throws a RangeError if the file does not fit.
 */
export function proxyReply(request: PxeRequest, answer: BootAnswer): ProxyReply | undefined {
  const { packet, step } = request;
  const fields = bootFields(request, answer);
  if (step === 'request' || step === 'bootp') return undefined;

  const options = [
    { code: Option.MessageType, data: Buffer.of(step === 'discover' ? MessageType.Offer : MessageType.Ack) },
    addressOption(Option.ServerIdentifier, answer.serverId),
    ...(fields.options.length > 0 ? fields.options : pxeOptions(request)),
  ];
  const machineId = optionData(packet, Option.ClientUuid);
  if (machineId?.length === 17) options.push({ code: Option.ClientUuid, data: machineId });

  if (step === 'boot-server') {
    return { bytes: encodeDhcp(replyTo(packet, { ...fields, ciaddr: packet.ciaddr, options })), to: 'sender' };
  }
  // UEFI firmware sends its port 4011 request to siaddr, so an outside TFTP server is named only in the ACK.
  const asksAgain = request.firmware.startsWith('uefi') && request.transport === 'tftp' && !request.ipxe;
  const siaddr = asksAgain ? answer.serverId : fields.siaddr;
  const relayed = packet.giaddr !== NO_ADDRESS;
  return {
    bytes: encodeDhcp(replyTo(packet, { ...fields, siaddr, options })),
    to: relayed ? { address: packet.giaddr, port: SERVER_PORT } : { address: BROADCAST_ADDRESS, port: CLIENT_PORT },
  };
}

function pxeOptions(request: PxeRequest): DhcpOption[] {
  const vendorClass = textOption(Option.VendorClass, 'PXEClient');
  const data = vendorOptions(request);
  return data ? [vendorClass, { code: Option.VendorSpecific, data }] : [vendorClass];
}

function vendorOptions({ packet, step, firmware }: PxeRequest): Buffer | undefined {
  if (step === 'boot-server') {
    // A ROM that asks for a boot item drops an ACK that does not name it.
    const item = readSubOptions(optionData(packet, Option.VendorSpecific)).get(PxeSubOption.BootItem);
    return item?.length === 4 ? encodeSubOptions([[PxeSubOption.BootItem, item]]) : undefined;
  }
  // Much UEFI firmware mishandles discovery control. With no option 43 at all, it asks on port 4011.
  if (firmware !== 'bios') return undefined;
  return encodeSubOptions([[PxeSubOption.DiscoveryControl, Buffer.of(USE_THIS_FILE)]]);
}
