import { PROBE_USER_CLASS } from '@bootline/bsdp/internal';
import {
  BROADCAST_FLAG,
  decodeDhcp,
  type DhcpOption,
  type DhcpPacket,
  encodeDhcp,
  MessageType,
  messageTypeOf,
  NO_ADDRESS,
  Op,
  Option,
  optionAddress,
  optionData,
  requestFrom,
} from '@bootline/dhcp';
import { TRAITS } from './firmware.ts';
import type { PxeSettings } from './types.ts';

/** A PC asks twice: its firmware for a loader, then iPXE for a script. */
export type Asker = 'firmware' | 'ipxe';

export interface Question {
  asker: Asker;
  xid: number;
  /** Set for the request to a proxy's boot server, which comes from a client that has an address. */
  ciaddr?: string;
}

export interface BootOffer {
  serverId: string;
  tftpAddress: string;
  /** A path or a URL. Empty when a proxy names it only on its boot server port. */
  file: string;
  /** The address on offer, which the probe never takes. Undefined from a proxy. */
  address: string | undefined;
  /** Real firmware would now ask the boot server port. */
  asksAgain: boolean;
}

const IPXE_OPTIONS = 175;
const IPXE_FEATURES = { Http: 0x13, Tftp: 0x15, BzImage: 0x18, Pxe: 0x21, Efi: 0x24, Menu: 0x27 } as const;
const REQUESTED = [
  Option.SubnetMask,
  Option.Router,
  Option.VendorSpecific,
  Option.VendorClass,
  Option.TftpServerName,
  Option.BootFileName,
];

const usesHttp = ({ httpBoot }: PxeSettings, asker: Asker): boolean => httpBoot === true && asker === 'firmware';

export function encodeQuestion(settings: PxeSettings, { asker, xid, ciaddr }: Question): Buffer {
  const traits = TRAITS[settings.firmware];
  const http = usesHttp(settings, asker);
  const architecture = (http ? traits.httpArchitecture : undefined) ?? traits.architecture;
  const vendorClass = `${http ? 'HTTP' : 'PXE'}Client:Arch:${`${architecture}`.padStart(5, '0')}:UNDI:003000`;
  const options: DhcpOption[] = [
    { code: Option.MessageType, data: Buffer.of(ciaddr ? MessageType.Request : MessageType.Discover) },
    { code: Option.MaxMessageSize, data: Buffer.of(1472 >> 8, 1472 & 0xff) },
    { code: Option.ParameterRequestList, data: Buffer.from(REQUESTED) },
    { code: Option.ClientArchitecture, data: Buffer.of(0, architecture) },
    { code: Option.ClientNetworkInterface, data: Buffer.of(1, 3, 0) },
    { code: Option.ClientUuid, data: Buffer.concat([Buffer.of(0), smbiosBytes(settings.uuid)]) },
    { code: Option.VendorClass, data: Buffer.from(vendorClass) },
    // This marks the boot as a test. It takes the place of iPXE's own class, so option 175 alone says "iPXE".
    { code: Option.UserClass, data: Buffer.from(PROBE_USER_CLASS) },
  ];
  if (asker === 'ipxe') {
    const { Http, Tftp, Menu, Efi, BzImage, Pxe } = IPXE_FEATURES;
    const features = [Http, Tftp, Menu, ...(traits.platform === 'efi' ? [Efi] : [BzImage, Pxe])];
    options.push({ code: IPXE_OPTIONS, data: Buffer.from(features.flatMap((code) => [code, 1, 1])) });
  }
  return encodeDhcp(requestFrom(settings.mac, { xid, options, ...(ciaddr ? { ciaddr } : { flags: BROADCAST_FLAG }) }));
}

/** The first three fields are little-endian. All zeros means that the board has no UUID. */
function smbiosBytes(uuid: string | undefined): Buffer {
  const bytes = uuid === undefined ? Buffer.alloc(16) : Buffer.from(uuid.replaceAll('-', ''), 'hex');
  bytes.subarray(0, 4).swap32();
  bytes.subarray(4, 8).swap16();
  return bytes;
}

/** An offer; or why a PC could not boot from the reply; or undefined for a packet that answers something else. */
export function readOffer(bytes: Buffer, settings: PxeSettings, question: Question): BootOffer | string | undefined {
  const decoded = decodeDhcp(bytes);
  if (!decoded.ok) return decoded.message;
  const { packet } = decoded;
  const expected = question.ciaddr ? MessageType.Ack : MessageType.Offer;
  const isOurs = packet.op === Op.Reply && packet.xid === question.xid && packet.chaddr === settings.mac;
  if (!isOurs || messageTypeOf(packet) !== expected) return undefined;

  const serverId = optionAddress(packet, Option.ServerIdentifier);
  if (!serverId) return 'It has no server identifier';
  const address = packet.yiaddr === NO_ADDRESS ? undefined : packet.yiaddr;
  const vendorClass = textOption(packet, Option.VendorClass);
  const file = textOption(packet, Option.BootFileName) || packet.file;
  const http = usesHttp(settings, question.asker);
  // Without option 43 to say otherwise, "PXEClient" sends firmware to the boot server port. iPXE goes only for a file.
  const asksAgain =
    !http &&
    !question.ciaddr &&
    vendorClass.startsWith('PXEClient') &&
    (file === '' || (question.asker === 'firmware' && !optionData(packet, Option.VendorSpecific)));
  if (file === '' && !asksAgain) {
    return `${serverId} offers ${address ?? 'no address'} and no boot file, as it does to a PC that has no image or no loader`;
  }
  if (http && !vendorClass.startsWith('HTTPClient')) return `${serverId} left out the vendor class HTTPClient`;
  return { serverId, tftpAddress: packet.siaddr === NO_ADDRESS ? serverId : packet.siaddr, file, address, asksAgain };
}

function textOption(packet: DhcpPacket, code: number): string {
  return optionData(packet, code)?.toString().split('\0', 1)[0] ?? '';
}
