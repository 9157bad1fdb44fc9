import { decodeDhcp6, MessageType6, Option6 } from '@bootline/dhcp';
import { readClasses6, readIaNa, readVendorClass6 } from '@bootline/dhcp/internal';
import {
  addresses6,
  architectures,
  type Dissection,
  field,
  hex,
  hexNumber,
  malformed,
  nameIn,
  number,
  optionField,
  type OptionTable,
  type Reader,
  requested,
  sentence,
  text,
} from './values.ts';

const association: Reader = (data) => {
  const read = readIaNa(data);
  return read && (read.addresses.map(({ address }) => address).join(', ') || 'none yet');
};

const OPTIONS: OptionTable = {
  [Option6.ClientId]: ['Client identifier', hex],
  [Option6.ServerId]: ['Server identifier', hex],
  [Option6.IaNa]: ['Address', association],
  [Option6.OptionRequest]: ['Requested options', requested(() => OPTIONS, 2)],
  [Option6.Preference]: ['Preference', number(1)],
  [Option6.ElapsedTime]: ['Time elapsed', number(2, (hundredths) => `${hundredths / 100} s`)],
  [Option6.StatusCode]: [
    'Status',
    (data) => (data.length >= 2 ? `${data.readUInt16BE()} ${text(data.subarray(2))}` : undefined),
  ],
  [Option6.UserClass]: ['User class', (data) => readClasses6(data).join(', ')],
  [Option6.VendorClass]: ['Vendor class', (data) => readVendorClass6(data)?.classes.join(', ')],
  [Option6.DnsServers]: ['DNS servers', addresses6],
  24: ['Domain search list', hex],
  [Option6.BootFileUrl]: ['Boot file URL', text],
  60: ['Boot file parameters', hex],
  [Option6.ClientArchitecture]: ['Architecture', architectures],
  62: ['Network interface', hex],
};

const IN_SUMMARY: number[] = [Option6.UserClass, Option6.VendorClass, Option6.BootFileUrl];

export function dissectDhcp6(bytes: Buffer): Dissection {
  const decoded = decodeDhcp6(bytes);
  if (!decoded.ok) return malformed('dhcpv6', decoded.message);
  const { type, xid, options } = decoded.packet;
  const fields = options.map((option) => optionField(OPTIONS, option));
  const details = fields.filter(({ code }) => IN_SUMMARY.includes(code ?? 0)).map(({ value }) => value);
  return {
    protocol: 'dhcpv6',
    summary: sentence(nameIn(MessageType6, type), ...details),
    fields: [field('Transaction', hexNumber(xid, 6)), ...fields],
  };
}
