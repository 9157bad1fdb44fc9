import { MessageType6, Option6, decodeDhcp6, optionData6 } from '@bootline/dhcp';
import type { Decode6Fault, Dhcp6Packet, Rejection } from '@bootline/dhcp';
import {
  isDuid,
  macInDuid,
  uuidInDuid,
  readClasses6,
  readIaNa,
  readVendorClass6,
  type IaNa,
} from '@bootline/dhcp/internal';
import { firmwareOfArchitecture, type PxeFirmware } from '../firmware.ts';
import { inOtherByteOrder, uuidFromSmbios } from '../uuid.ts';
import { macInAddress } from './addresses.ts';
import { isBootlineDuid, macCarriedBy } from './server-duid.ts';

export type Pxe6Step = 'solicit' | 'request' | 'information' | 'renew' | 'rebind' | 'release' | 'decline';

export interface Pxe6Request {
  /** What EDK2 sends to port 4011 after a proxy offer is a `request` too. */
  step: Pxe6Step;
  mac: string;
  /** As SMBIOS tools print it. */
  uuid: string | undefined;
  firmware: PxeFirmware;
  architecture: number | undefined;
  transport: 'tftp' | 'http';
  ipxe: { capable: boolean } | undefined;
  xid: number;
  clientDuid: Buffer;
  /** The server that the message is for, where it names one. */
  serverDuid: Buffer | undefined;
  /** What the client wants addresses for. */
  associations: IaNa[];
}

export type Pxe6Fault = Decode6Fault | 'bad-client-id' | 'bad-server-id' | 'no-mac';
export type Pxe6Reading =
  | { kind: 'boot'; request: Pxe6Request }
  /** Not network-booting: it gets no packet from us. */
  | { kind: 'other' }
  | ({ kind: 'invalid' } & Rejection<Pxe6Fault>);

/** Whether each message names a server is laid down in RFC 8415 section 16. */
const STEPS = new Map<number, { step: Pxe6Step; namesServer?: boolean }>([
  [MessageType6.Solicit, { step: 'solicit', namesServer: false }],
  [MessageType6.Request, { step: 'request', namesServer: true }],
  [MessageType6.Renew, { step: 'renew', namesServer: true }],
  [MessageType6.Rebind, { step: 'rebind', namesServer: false }],
  [MessageType6.Release, { step: 'release', namesServer: true }],
  [MessageType6.Decline, { step: 'decline', namesServer: true }],
  [MessageType6.InformationRequest, { step: 'information' }],
]);

const IA_OPTIONS: readonly number[] = [Option6.IaNa, Option6.IaTa, Option6.IaPd];
/** Firmware has one. Each is answered, so the limit keeps a reply within one frame. */
const MAX_ASSOCIATIONS = 4;

const invalid = (reason: Pxe6Fault, message: string): Pxe6Reading => ({ kind: 'invalid', reason, message });

/** Reads a datagram that `source` sent to port 547 or 4011. Never throws. */
export function readPxe6Request(bytes: Buffer, source: string): Pxe6Reading {
  const decoded = decodeDhcp6(bytes);
  if (!decoded.ok) return invalid(decoded.reason, decoded.message);
  const message = decoded.packet;
  const rules = STEPS.get(message.type);
  const serverDuid = optionData6(message, Option6.ServerId);
  const loader = describeLoader(message);
  if (!rules || !(loader.booting || (serverDuid && isBootlineDuid(serverDuid)))) return { kind: 'other' };

  const { step, namesServer } = rules;
  const subject = `The DHCPv6 ${step} from ${source}`;
  const clientDuid = optionData6(message, Option6.ClientId);
  if (!clientDuid || !isDuid(clientDuid)) return invalid('bad-client-id', `${subject} has no valid client identifier`);
  if (namesServer === !serverDuid) {
    return invalid('bad-server-id', `${subject} must ${namesServer ? '' : 'not '}name a server`);
  }
  const associations = readAssociations(message, step);
  if (typeof associations === 'string') return invalid('bad-option', `${subject} ${associations}`);

  // A DUID comes last, because a machine has one for all of its interfaces.
  const mac = (serverDuid && macCarriedBy(serverDuid)) ?? macInAddress(source) ?? macInDuid(clientDuid);
  if (!mac) return invalid('no-mac', `${subject} shows no MAC address, in its source address or in its DUID`);

  const { booting, ...facts } = loader;
  const uuid = uuidOf(clientDuid, facts.ipxe ? 'network' : 'smbios');
  return {
    kind: 'boot',
    request: { step, mac, uuid, ...facts, xid: message.xid, clientDuid, serverDuid, associations },
  };
}

type Loader = Pick<Pxe6Request, 'firmware' | 'architecture' | 'transport' | 'ipxe'> & { booting: boolean };

function describeLoader(message: Dhcp6Packet): Loader {
  const valuesOf = (wanted: number): Buffer[] =>
    message.options.flatMap(({ code, data }) => (code === wanted ? [data] : []));
  const vendorClass = valuesOf(Option6.VendorClass)
    .flatMap((data) => readVendorClass6(data)?.classes ?? [])
    .find((text) => /^(?:PXE|HTTP)Client/.test(text));
  const isIpxe = valuesOf(Option6.UserClass).some((data) => readClasses6(data).includes('iPXE'));
  const architecture = architectureOf(optionData6(message, Option6.ClientArchitecture), vendorClass);
  const known = architecture === undefined ? undefined : firmwareOfArchitecture(architecture);
  return {
    booting: vendorClass !== undefined || isIpxe || architecture !== undefined,
    firmware: known?.firmware ?? 'unknown',
    architecture,
    transport: vendorClass?.startsWith('HTTPClient') ? 'http' : (known?.transport ?? 'tftp'),
    // iPXE lists its features over IPv4 only. The builds that lack HTTP are small ROMs, which lack IPv6 too.
    ipxe: isIpxe ? { capable: true } : undefined,
  };
}

/** Option 61 is a list in order of preference (RFC 5970 section 3.3). The vendor class repeats its first entry. */
function architectureOf(option: Buffer | undefined, vendorClass: string | undefined): number | undefined {
  if (option && option.length >= 2) return option.readUInt16BE();
  const digits = /:Arch:(\d{5})/.exec(vendorClass ?? '')?.[1];
  return digits !== undefined && Number(digits) <= 0xffff ? Number(digits) : undefined;
}

/** The client's IA_NA options, or else what is wrong with them. */
function readAssociations({ options }: Dhcp6Packet, step: Pxe6Step): IaNa[] | string {
  if (step === 'information' && options.some(({ code }) => IA_OPTIONS.includes(code)))
    return 'must not ask for addresses';
  const associations = options.filter(({ code }) => code === Option6.IaNa).map(({ data }) => readIaNa(data));
  if (associations.length > MAX_ASSOCIATIONS) return `has more than ${MAX_ASSOCIATIONS} IA_NA options`;
  return associations.every((entry) => entry !== undefined) ? associations : 'has a malformed IA_NA option';
}

/** EDK2 sends the UUID as SMBIOS stores it, with the first three fields little-endian. iPXE turns them round. */
function uuidOf(duid: Buffer, order: 'smbios' | 'network'): string | undefined {
  const sent = uuidInDuid(duid);
  const uuid = sent && uuidFromSmbios(sent);
  return uuid && order === 'network' ? inOtherByteOrder(uuid) : uuid;
}
