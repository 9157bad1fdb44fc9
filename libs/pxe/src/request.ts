import { ETHERNET, MessageType, messageTypeOf, Op, Option, optionData, type DhcpPacket } from '@bootline/dhcp';
import { firmwareOfArchitecture, type FirmwareKind, type PxeFirmware } from './firmware.ts';
import { isRaspberryPi } from './raspberry-pi.ts';
import { readSubOptions } from './sub-options.ts';
import { uuidFromSmbios } from './uuid.ts';

/** Where firmware asks a proxy for its boot file, once it has an address. */
export const BOOT_SERVER_PORT = 4011;

export interface PxeRequest {
  packet: DhcpPacket;
  step: 'discover' | 'request' | 'boot-server' | 'bootp';
  mac: string;
  /** As SMBIOS tools print it. Undefined when it is unset, and for a Pi, which has none. */
  uuid: string | undefined;
  firmware: PxeFirmware;
  architecture: number | undefined;
  transport: 'tftp' | 'http';
  /** Set when iPXE is asking. One that is not `capable` has to load a fuller build first. */
  ipxe: { capable: boolean } | undefined;
  userClass: string | undefined;
}

const IPXE_OPTIONS = 175;
/** Codes inside option 175, by which a build lists what was compiled in. */
const IpxeFeature = { Http: 0x13, BzImage: 0x18, Efi: 0x24, Menu: 0x27 } as const;
const BOOTING_CLASS = /^(?:PXEClient|HTTPClient|U-Boot)/;
const BSDP_CLASS = 'AAPLBSDPC';

/** Undefined for a client that is not booting from the network, and for a Mac's BSDP. */
export function readPxeRequest(packet: DhcpPacket, port: 'dhcp' | 'boot-server'): PxeRequest | undefined {
  if (packet.op !== Op.Request || packet.hlen !== ETHERNET.hlen) return undefined;
  const step = stepOf(packet, port);
  const vendorClass = optionData(packet, Option.VendorClass)?.toString('latin1');
  if (!step || vendorClass?.startsWith(BSDP_CLASS)) return undefined;

  const mac = packet.chaddr;
  const architecture = architectureOf(packet, vendorClass);
  const userClass = userClassOf(packet);
  if (step === 'bootp') {
    const firmware = 'bootp';
    return {
      packet,
      step,
      mac,
      uuid: undefined,
      firmware,
      architecture,
      transport: 'tftp',
      ipxe: undefined,
      userClass,
    };
  }
  // Early Pi firmware leaves its class out of the REQUEST, but still names an architecture.
  if (vendorClass === undefined ? architecture === undefined : !BOOTING_CLASS.test(vendorClass)) return undefined;

  const machineId = machineIdOf(packet);
  const ipxe = ipxeOf(packet, userClass);
  const claimed = claimedKind(vendorClass ?? '', architecture);
  const firmware =
    claimed.firmware === 'bios' && !ipxe && isRaspberryPi(mac, machineId) ? 'raspberry-pi' : claimed.firmware;
  const uuid = machineId && firmware !== 'raspberry-pi' ? uuidFromSmbios(machineId) : undefined;
  return { packet, step, mac, uuid, firmware, architecture, transport: claimed.transport, ipxe, userClass };
}

function stepOf(packet: DhcpPacket, port: 'dhcp' | 'boot-server'): PxeRequest['step'] | undefined {
  const type = messageTypeOf(packet);
  if (port === 'boot-server') {
    return type === MessageType.Request || type === MessageType.Inform ? 'boot-server' : undefined;
  }
  if (type === MessageType.Discover) return 'discover';
  if (type === MessageType.Request) return 'request';
  return optionData(packet, Option.MessageType) ? undefined : 'bootp';
}

/** Option 93 may list several, best first. Without it, the class `PXEClient:Arch:00007:…` says the same. */
function architectureOf(packet: DhcpPacket, vendorClass: string | undefined): number | undefined {
  const data = optionData(packet, Option.ClientArchitecture);
  const codes = data ? Array.from({ length: data.length >> 1 }, (_, index) => data.readUInt16BE(index * 2)) : [];
  const listed = codes.find((code) => firmwareOfArchitecture(code).firmware !== 'unknown') ?? codes[0];
  if (listed !== undefined) return listed;
  const digits = /^\w+:Arch:(\d{5})/.exec(vendorClass ?? '')?.[1];
  return digits === undefined ? undefined : Number(digits);
}

function claimedKind(vendorClass: string, architecture: number | undefined): FirmwareKind {
  // U-Boot's architecture is a build setting, which is 0 or 256 on many boards.
  if (vendorClass.startsWith('U-Boot')) return { firmware: 'u-boot', transport: 'tftp' };
  const http = vendorClass.startsWith('HTTPClient');
  // Only ROMs from before UEFI name no architecture at all.
  if (architecture === undefined) return http ? { firmware: 'unknown', transport: 'http' } : firmwareOfArchitecture(0);
  const kind = firmwareOfArchitecture(architecture);
  return http ? { firmware: kind.firmware, transport: 'http' } : kind;
}

/** Option 97 is a type byte of 0 and 16 bytes. Some Intel ROMs send none. */
function machineIdOf(packet: DhcpPacket): Buffer | undefined {
  const data = optionData(packet, Option.ClientUuid);
  return data?.length === 17 && data[0] === 0 ? data.subarray(1) : undefined;
}

/** iPXE sends bare text, where RFC 3004 puts a length first. */
function userClassOf(packet: DhcpPacket): string | undefined {
  const data = optionData(packet, Option.UserClass);
  if (!data?.length) return undefined;
  return data.toString('latin1', data[0] === data.length - 1 ? 1 : 0);
}

/** The user class is a setting that a site can change, so the features decide. */
function ipxeOf(packet: DhcpPacket, userClass: string | undefined): PxeRequest['ipxe'] {
  const options = optionData(packet, IPXE_OPTIONS);
  // Smee's own build names itself so, and has every feature.
  if (!options && userClass === 'Tinkerbell') return { capable: true };
  if (!options && userClass !== 'iPXE') return undefined;
  const features = readSubOptions(options);
  const startsKernels = features.has(IpxeFeature.BzImage) || features.has(IpxeFeature.Efi);
  return { capable: startsKernels && features.has(IpxeFeature.Http) && features.has(IpxeFeature.Menu) };
}
