import { parseIpv4 } from '../ipv4.ts';
import { Option } from '../options.ts';
import { MAX_FILE_BYTES, MAX_SNAME_BYTES } from '../packet.ts';

export interface CustomOption {
  code: number;
  type: 'text' | 'addresses' | 'hex' | 'uint8' | 'uint16' | 'uint32' | 'boolean';
  value: string;
}

const MAX_NAME_LENGTH = 253;
/** Underscores break RFC 1123, but are common and harmless. */
const LABEL = /^(?!-)[\w-]{1,63}(?<!-)$/;
const POINTER = 0xc000;
const INTEGER_BYTES = { uint8: 1, uint16: 2, uint32: 4 } as const;

/** The server works these out for each reply, or only a client or a relay may send them. */
const PROTOCOL_OPTIONS = new Map<number, string>([
  [Option.SubnetMask, 'the subnet mask'],
  [Option.RequestedAddress, 'the requested address'],
  [Option.LeaseTime, 'the lease time'],
  [Option.Overload, 'option overload'],
  [Option.MessageType, 'the message type'],
  [Option.ServerIdentifier, 'the server identifier'],
  [Option.ParameterRequestList, 'the parameter request list'],
  [Option.MaxMessageSize, 'the maximum message size'],
  [Option.RenewalTime, 'the renewal time'],
  [Option.RebindingTime, 'the rebinding time'],
  [Option.ClientIdentifier, 'the client identifier'],
  [Option.RelayAgentInformation, 'relay agent information'],
]);

/** These are copied into the header too, because old firmware reads nothing else. */
const HEADER_FIELDS = new Map<number, { what: string; limit: number }>([
  [Option.TftpServerName, { what: 'server name', limit: MAX_SNAME_BYTES }],
  [Option.BootFileName, { what: 'boot file name', limit: MAX_FILE_BYTES }],
]);

const labelsOf = (name: string): string[] => name.replace(/\.$/, '').split('.');

export function isDomainName(name: string): boolean {
  return name.length <= MAX_NAME_LENGTH && labelsOf(name).every((label) => LABEL.test(label));
}

/** The encoders throw a RangeError whose message is for the administrator. */
export function encodeName(name: string): Buffer {
  if (isDomainName(name)) return Buffer.from(name);
  throw new RangeError(`"${name}" is not a DNS name; use letters, digits and hyphens, at most 63 between dots`);
}

export function encodeAddresses(addresses: readonly string[]): Buffer {
  const data = Buffer.alloc(4 * addresses.length);
  addresses.forEach((text, index) => {
    const address = parseIpv4(text);
    if (address === undefined) throw new RangeError(`"${text}" is not an IPv4 address`);
    data.writeUInt32BE(address, 4 * index);
  });
  return data;
}

export function encodeInteger(value: number, bytes: number): Buffer {
  const data = Buffer.allocUnsafe(bytes);
  data.writeUIntBE(value, 0, bytes);
  return data;
}

/** RFC 3397: DNS wire names, in which a suffix that came before is a pointer into the joined option. */
export function encodeSearchList(names: readonly string[]): Buffer {
  const bytes: number[] = [];
  const offsets = new Map<string, number>();
  for (const name of names) {
    const labels = labelsOf(encodeName(name).toString());
    let pointer: number | undefined;
    for (const [index, label] of labels.entries()) {
      const suffix = labels.slice(index).join('.').toLowerCase();
      pointer = offsets.get(suffix);
      if (pointer !== undefined) break;
      offsets.set(suffix, bytes.length);
      bytes.push(label.length, ...Buffer.from(label));
    }
    bytes.push(...(pointer === undefined ? [0] : encodeInteger(POINTER | pointer, 2)));
  }
  return Buffer.from(bytes);
}

export function encodeCustomOption(option: CustomOption): Buffer {
  const { code } = option;
  const owned = PROTOCOL_OPTIONS.get(code);
  if (owned) throw new RangeError(`option ${code} is ${owned}, which the protocol sets`);
  const data = encodeValue(option);
  const field = HEADER_FIELDS.get(code);
  if (field && option.type !== 'text') throw new RangeError(`option ${code} is a ${field.what}; give it the type text`);
  if (field && data.length > field.limit)
    throw new RangeError(`the ${field.what} has ${data.length} bytes, and a packet holds ${field.limit}`);
  return data;
}

function encodeValue({ type, value }: CustomOption): Buffer {
  switch (type) {
    case 'text':
      return Buffer.from(value);
    case 'addresses':
      return encodeAddresses(value.split(',').map((address) => address.trim()));
    case 'hex':
      if (!/^(?:0x)?[\da-f]{2}(?:[: -]?[\da-f]{2})*$/i.test(value))
        throw new RangeError(`"${value}" is not hexadecimal; write two digits for each byte, such as 01:0a:ff`);
      return Buffer.from(value.replace(/^0x|[: -]/gi, ''), 'hex');
    case 'boolean':
      if (!/^(?:true|false|1|0)$/i.test(value)) throw new RangeError(`"${value}" is neither true nor false`);
      return Buffer.of(/^(?:true|1)$/i.test(value) ? 1 : 0);
    default: {
      const largest = 256 ** INTEGER_BYTES[type] - 1;
      if (!/^\d+$/.test(value) || Number(value) > largest)
        throw new RangeError(`"${value}" is not a whole number from 0 to ${largest}`);
      return encodeInteger(Number(value), INTEGER_BYTES[type]);
    }
  }
}
