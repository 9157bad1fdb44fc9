import { parseMac } from '@bootline/dhcp';

/** Prisma passes `%` and `_` on to LIKE as wildcards. */
export function containing(text: string): { contains: string; mode: 'insensitive' } {
  return { contains: text.replace(/[\\%_]/g, '\\$&'), mode: 'insensitive' };
}

/** Four digits or more, bare or in Cisco's groups of four. Fewer, or shorter groups, are more likely an IP address. */
const RUN_OF_DIGITS = /^(?=.*[\da-f]{4})[\da-f]+(?:[-:. ][\da-f]*)*$/i;
const LONGEST_MAC = 17;
const BYTES = /^[\da-f]{0,2}(?:[-: ][\da-f]{0,2})+$/i;

/** Part of a MAC address, spelt as they are stored. Bare digits are taken to start at a byte. */
function withColons(text: string): string {
  const groups = text.split(/[-:. ]/);
  const last = groups.length - 1;
  // `arp` on a Mac drops leading zeros. The groups at either end may just be cut short.
  if (BYTES.test(text))
    return groups.map((group, at) => (at > 0 && at < last ? group.padStart(2, '0') : group)).join(':');
  if (text.length > LONGEST_MAC || !RUN_OF_DIGITS.test(text)) return text;
  const digits = groups.join('');
  const halfByte = last > 0 ? (groups[0] ?? '').length % 2 : 0;
  return [digits.slice(0, halfByte), ...(digits.slice(halfByte).match(/..?/g) ?? [])].filter(Boolean).join(':');
}

/** Finds a MAC address, or part of one, in any spelling. */
export function containingMac(text: string): { equals: string } | ReturnType<typeof containing> {
  const mac = parseMac(text);
  return mac ? { equals: mac } : containing(withColons(text));
}
