import { SubOption, VENDOR_CLASS } from '@bootline/bsdp/internal';
import {
  BROADCAST_FLAG,
  decodeDhcp,
  type DhcpOption,
  type DhcpPacket,
  messageTypeOf,
  NO_ADDRESS,
  Op,
  Option,
  optionData,
} from '@bootline/dhcp';
import { BSDP_OPTIONS, DHCP_OPTIONS, IPXE_OPTION, IPXE_OPTIONS, PXE_OPTIONS, RELAY_OPTIONS } from './dhcp-options.ts';
import {
  type Dissection,
  type Field,
  field,
  hexNumber,
  malformed,
  nestedOptions,
  optionField,
  type OptionTable,
  sentence,
} from './values.ts';

export function dissectDhcp(service: 'dhcp' | 'pxe', bytes: Buffer): Dissection {
  const decoded = decodeDhcp(bytes);
  if (!decoded.ok) return malformed(service, decoded.message);
  const { packet } = decoded;
  const isBsdp = optionData(packet, Option.VendorClass)?.toString('latin1').startsWith(VENDOR_CLASS) ?? false;
  const options = joined(packet, isBsdp).flatMap((option) => fieldsOf(option, isBsdp));
  return {
    protocol: isBsdp ? 'bsdp' : messageTypeOf(packet) === undefined ? 'bootp' : service,
    summary: summarise(packet, options),
    fields: [...headerOf(packet), ...options],
  };
}

/** Instances of one code are one value (RFC 3396), except that Apple reads each option 43 on its own. */
function joined(packet: DhcpPacket, isBsdp: boolean): DhcpOption[] {
  return packet.options.flatMap((option, index) => {
    const { code, data } = option;
    if (isBsdp && code === Option.VendorSpecific) return [option];
    const first = packet.options.findIndex((other) => other.code === code) === index;
    return first ? [{ code, data: optionData(packet, code) ?? data }] : [];
  });
}

function fieldsOf(option: DhcpOption, isBsdp: boolean): Field[] {
  const tables: Record<number, OptionTable> = {
    [Option.VendorSpecific]: isBsdp ? BSDP_OPTIONS : PXE_OPTIONS,
    [Option.RelayAgentInformation]: RELAY_OPTIONS,
    [IPXE_OPTION]: IPXE_OPTIONS,
  };
  const own = optionField(DHCP_OPTIONS, option);
  const table = tables[option.code];
  const nested = table && nestedOptions(option.data);
  return table && nested ? [{ ...own, value: '' }, ...nested.map((each) => optionField(table, each, true))] : [own];
}

function headerOf(packet: DhcpPacket): Field[] {
  const optional = {
    'Client address': packet.ciaddr,
    'Given address': packet.yiaddr,
    'Next server': packet.siaddr,
    Relay: packet.giaddr,
    Hops: packet.hops,
    'Server name': packet.sname,
    'Boot file': packet.file,
  };
  return [
    field('Transaction', hexNumber(packet.xid, 8)),
    field('Hardware address', packet.chaddr),
    field('Seconds elapsed', packet.secs),
    field('Broadcast flag', packet.flags & BROADCAST_FLAG ? 'set' : 'not set'),
    ...Object.entries(optional).flatMap(([name, value]) => (value && value !== NO_ADDRESS ? [field(name, value)] : [])),
  ];
}

function summarise(packet: DhcpPacket, options: Field[]): string {
  const labelled = (label: string, value: string | undefined): string | undefined =>
    value && value !== NO_ADDRESS ? `${label}${value}` : undefined;
  const option = (code: number): string | undefined =>
    options.find((each) => !each.nested && each.code === code)?.value;
  const bsdp = (code: number): string | undefined =>
    options.find((each) => each.nested && each.name === BSDP_OPTIONS[code]?.[0])?.value;

  const asks = packet.op === Op.Request;
  const type = option(Option.MessageType) ?? (asks ? 'BOOTREQUEST' : 'BOOTREPLY');
  const head = [type, bsdp(SubOption.MessageType)].filter(Boolean).join(' ');
  if (asks) {
    return sentence(
      head,
      bsdp(SubOption.SelectedImage),
      labelled('for ', option(Option.RequestedAddress)),
      labelled('server ', option(Option.ServerIdentifier) ?? bsdp(SubOption.ServerIdentifier)),
      option(Option.UserClass),
      option(Option.VendorClass),
      labelled('host ', option(Option.HostName)),
      labelled('through ', packet.giaddr),
    );
  }
  return sentence(
    head,
    labelled('address ', packet.yiaddr),
    bsdp(SubOption.ImageList),
    labelled('boot ', packet.file || option(Option.BootFileName)),
    option(Option.Message),
  );
}
