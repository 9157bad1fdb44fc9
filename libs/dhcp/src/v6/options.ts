import type { DhcpOption } from '../packet.ts';
import { decodeOptions6, encodeOptions6, uint16 } from './codec.ts';
import { formatIpv6, IPV6_BYTES, requireIpv6 } from './ipv6.ts';
import { Option6 } from './packet.ts';

/** An identity association for non-temporary addresses: what a client asks an address for. Times are seconds. */
export interface IaNa {
  iaid: number;
  renewAfter: number;
  rebindAfter: number;
  addresses: IaAddress[];
}

export interface IaAddress {
  address: string;
  preferredFor: number;
  validFor: number;
}

export interface VendorClass6 {
  enterprise: number;
  classes: string[];
}

const IA_NA_FIXED_BYTES = 12;
const IA_ADDRESS_FIXED_BYTES = IPV6_BYTES + 8;

function uint32s(...values: number[]): Buffer {
  const bytes = Buffer.alloc(values.length * 4);
  values.forEach((value, at) => bytes.writeUInt32BE(value, at * 4));
  return bytes;
}

/** Undefined if the value is malformed. */
export function readIaNa(data: Buffer): IaNa | undefined {
  const inner = decodeOptions6(data.subarray(IA_NA_FIXED_BYTES));
  if (data.length < IA_NA_FIXED_BYTES || typeof inner === 'string') return undefined;
  const entries = inner.filter(({ code }) => code === Option6.IaAddress).map((option) => option.data);
  if (entries.some((entry) => entry.length < IA_ADDRESS_FIXED_BYTES)) return undefined;
  return {
    iaid: data.readUInt32BE(0),
    renewAfter: data.readUInt32BE(4),
    rebindAfter: data.readUInt32BE(8),
    addresses: entries.map((entry) => ({
      address: formatIpv6(entry),
      preferredFor: entry.readUInt32BE(IPV6_BYTES),
      validFor: entry.readUInt32BE(IPV6_BYTES + 4),
    })),
  };
}

export function iaNaOption({ iaid, renewAfter, rebindAfter, addresses }: IaNa, status?: DhcpOption): DhcpOption {
  const inner: DhcpOption[] = addresses.map(({ address, preferredFor, validFor }) => ({
    code: Option6.IaAddress,
    data: Buffer.concat([requireIpv6(address, 'The address'), uint32s(preferredFor, validFor)]),
  }));
  if (status) inner.push(status);
  return { code: Option6.IaNa, data: Buffer.concat([uint32s(iaid, renewAfter, rebindAfter), encodeOptions6(inner)]) };
}

export function statusOption6(status: number, message: string): DhcpOption {
  return { code: Option6.StatusCode, data: Buffer.concat([uint16(status), Buffer.from(message)]) };
}

export function dnsOption6(servers: string[]): DhcpOption {
  return { code: Option6.DnsServers, data: Buffer.concat(servers.map((text) => requireIpv6(text, 'A DNS server'))) };
}

/** The entries of a user class, or of a vendor class after its enterprise number. One that is cut short is left out. */
export function readClasses6(data: Buffer): string[] {
  const classes: string[] = [];
  for (let at = 0; at + 2 <= data.length;) {
    const start = at + 2;
    at = start + data.readUInt16BE(at);
    if (at <= data.length) classes.push(data.toString('latin1', start, at));
  }
  return classes;
}

function encodeClasses(classes: string[]): Buffer {
  return Buffer.concat(classes.flatMap((text) => [uint16(text.length), Buffer.from(text, 'latin1')]));
}

export function userClassOption6(classes: string[]): DhcpOption {
  return { code: Option6.UserClass, data: encodeClasses(classes) };
}

export function readVendorClass6(data: Buffer): VendorClass6 | undefined {
  return data.length < 4 ? undefined : { enterprise: data.readUInt32BE(0), classes: readClasses6(data.subarray(4)) };
}

export function vendorClassOption6({ enterprise, classes }: VendorClass6): DhcpOption {
  return { code: Option6.VendorClass, data: Buffer.concat([uint32s(enterprise), encodeClasses(classes)]) };
}
