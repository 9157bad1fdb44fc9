import { type DhcpOption, formatIpv4 } from '@bootline/dhcp';
import { formatIpv6, readOptions } from '@bootline/dhcp/internal';
import { firmwareOfArchitecture } from '@bootline/pxe';
import { readableText } from '@bootline/tftp/internal';

export interface Field {
  name: string;
  value: string;
  /** The number of an option or sub-option. */
  code: number | null;
  /** It belongs to the option above it. */
  nested: boolean;
}

export interface Dissection {
  protocol: 'dhcp' | 'bootp' | 'bsdp' | 'pxe' | 'dhcpv6' | 'tftp';
  summary: string;
  fields: Field[];
}

/** Undefined when the bytes do not have the expected shape. They are then shown in hexadecimal. */
export type Reader = (data: Buffer) => string | undefined;
export type OptionTable = Record<number, [name: string, read: Reader]>;

export const field = (name: string, value: string | number): Field => ({
  name: visible(name),
  value: visible(String(value)),
  code: null,
  nested: false,
});

export function optionField(table: OptionTable, { code, data }: DhcpOption, nested = false): Field {
  const [name, read] = table[code] ?? [nested ? 'Sub-option' : 'Option', textOrHex];
  return { ...field(name, read(data) ?? hex(data)), code, nested };
}

/** Spells out control characters, and those that would reorder the text around them. */
export function visible(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (character) => {
    const code = character.codePointAt(0) ?? 0;
    return code < 0x80 ? `\\x${code.toString(16).padStart(2, '0')}` : `\\u{${code.toString(16)}}`;
  });
}

/** Undefined unless the whole value is a list of options. Unlike a codec, it keeps order and repeats. */
export function nestedOptions(bytes: Buffer): DhcpOption[] | undefined {
  const options: DhcpOption[] = [];
  return readOptions(bytes, 0, bytes.length, options) === undefined ? options : undefined;
}

export const hex = (data: Buffer): string => data.toString('hex').replace(/..(?!$)/g, '$&:');
export const hexNumber = (value: number, digits: number): string => `0x${value.toString(16).padStart(digits, '0')}`;
export const text = (data: Buffer): string => readableText(data.at(-1) === 0 ? data.subarray(0, -1) : data);
export const textOrHex: Reader = (data) => (/^[ -~]{2,}\0?$/.test(data.toString('latin1')) ? text(data) : undefined);

export const number =
  (length: number, show: (value: number) => string = String): Reader =>
  (data) =>
    data.length === length ? show(data.readUIntBE(0, length)) : undefined;

export const listOf =
  (length: number, read: Reader): Reader =>
  (data) =>
    data.length % length === 0
      ? Array.from({ length: data.length / length }, (_, at) =>
          read(data.subarray(at * length, (at + 1) * length)),
        ).join(', ')
      : undefined;

export const addresses = listOf(4, number(4, formatIpv4));
export const addresses6 = listOf(16, formatIpv6);
export const seconds = number(4, (value) => (value === 0xffffffff ? 'for ever' : `${value} s`));
export const size = number(2, (value) => `${value} bytes`);

export const architectures = listOf(
  2,
  number(2, (code) => {
    const { firmware, transport } = firmwareOfArchitecture(code);
    return `${code} (${firmware}${transport === 'http' ? ' over HTTP' : ''})`;
  }),
);

export const requested = (table: () => OptionTable, codeLength: number): Reader =>
  listOf(
    codeLength,
    number(codeLength, (code) => (table()[code] ? `${table()[code]?.[0]} (${code})` : `${code}`)),
  );

/** A message type as the RFCs write it, from a codec's table of them. */
export function nameIn(types: Record<string, number>, value: number): string {
  const name = Object.keys(types).find((key) => types[key] === value);
  return name?.replace(/\B[A-Z]/g, '-$&').toUpperCase() ?? `Type ${value}`;
}

/** It would push the file's name out of a one-line summary. */
const MASKED_GRANT = /[\da-v]{31,32}\*{12}/gi;

export const sentence = (head: string, ...details: (string | false | undefined)[]): string =>
  visible([head, details.filter(Boolean).join(', ')].filter(Boolean).join(': ')).replace(MASKED_GRANT, '…');

export function malformed(protocol: Dissection['protocol'], message: string): Dissection {
  return { protocol, summary: sentence('Malformed', message), fields: [] };
}
