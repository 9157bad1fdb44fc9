import { formatIpv4, parseIpv4, parseMac } from '@bootline/dhcp';
import { networkOf } from '@bootline/dhcp/internal';
import { quote } from './text.ts';

const LONGEST_MAC = 40;

/** Besides what `parseMac` takes: `0x…`, a word processor's dashes, and the ARP type in front, as in `01-aa-bb-…`. */
export function readMac(text: string): string | undefined {
  if (text.length > LONGEST_MAC) return undefined;
  return (
    parseMac(text) ??
    parseMac(
      text
        .replace(/\p{Cf}/gu, '')
        .replace(/[\u2010-\u2015\u2212]/g, '-')
        .replace(/\s*([:-])\s*/g, '$1')
        .trim()
        .replace(/^0x|^0?1[-:,](?=(?:[\da-f]{2}[-:]){5}[\da-f]{2}$)/i, ''),
    )
  );
}

export const notAMac = (text: string): string => `${quote(text)} is not a MAC address; write it as aa:bb:cc:dd:ee:ff.`;

export const isIpv4 = (text: string): boolean => parseIpv4(text) !== undefined;

/** Meant as an address, though it may be a wrong one. */
export const looksLikeIpv4 = (text: string): boolean => /^\d+\.[\d.]+$/.test(text);

export const notAnAddress = (text: string): string =>
  `${quote(text)} is not an IPv4 address; write four numbers up to 255 without leading zeros, as 192.0.2.10.`;

export function readUuid(text: string): string | undefined {
  const parts = /^\{?([\da-f]{8})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{12})\}?$/i.exec(text);
  return parts?.slice(1).join('-').toLowerCase();
}

export const notAUuid = (text: string): string =>
  `${quote(text)} is not a UUID; write it as 00112233-4455-6677-8899-aabbccddeeff.`;

/** `mask` is dotted, or a prefix length with or without its slash. */
export function cidrOf(address: string, mask: string): string | undefined {
  if (!isIpv4(address)) return undefined;
  const written = /^\/?(3[0-2]|[12]?\d)$/.exec(mask)?.[1];
  const prefix = written ? Number(written) : 32 - Math.log2(2 ** 32 - (parseIpv4(mask) ?? NaN));
  return Number.isInteger(prefix) ? networkOf(address, prefix) : undefined;
}

/** For a file that takes the mask from its server's interface: the /24 of a range, or the least that holds it. */
export function cidrAround(first: string, last: string): string {
  const shared = Math.clz32((parseIpv4(first) ?? 0) ^ (parseIpv4(last) ?? 0));
  return networkOf(first, Math.min(24, shared));
}

export const guessedMask = (cidr: string): string =>
  `No netmask is given, so the network is taken to be ${cidr}. Add the netmask if that is wrong.`;

export const addressAfter = (address: string, steps: number): string =>
  formatIpv4(Math.min((parseIpv4(address) ?? 0) + steps, 2 ** 32 - 1));

export type Fields = Record<string, unknown>;

export const isFields = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
