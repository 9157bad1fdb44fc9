import { formatIpv4, parseIpv4 } from '../ipv4.ts';

export const IPV6_BYTES = 16;
const GROUPS = 8;

/** The 16 bytes of an address in any spelling of RFC 4291. A zone, such as `%br0`, is dropped. */
export function parseIpv6(text: string): Buffer | undefined {
  const [address = ''] = text.split('%', 1);
  const halves = withoutDottedTail(address)
    .split('::')
    .map((half) => (half === '' ? [] : half.split(':')));
  const [head = [], tail] = halves;
  const given = head.length + (tail?.length ?? 0);
  if (halves.length > 2 || (tail ? given >= GROUPS : given !== GROUPS)) return undefined;
  const groups = [...head, ...Array<string>(GROUPS - given).fill('0'), ...(tail ?? [])];
  if (!groups.every((group) => /^[\da-f]{1,4}$/i.test(group))) return undefined;
  return Buffer.from(groups.map((group) => group.padStart(4, '0')).join(''), 'hex');
}

function withoutDottedTail(address: string): string {
  const tailAt = address.lastIndexOf(':') + 1;
  const ipv4 = parseIpv4(address.slice(tailAt));
  if (ipv4 === undefined) return address;
  return `${address.slice(0, tailAt)}${(ipv4 >>> 16).toString(16)}:${(ipv4 & 0xffff).toString(16)}`;
}

export function requireIpv6(text: string, field: string): Buffer {
  const address = parseIpv6(text);
  if (!address) throw new RangeError(`${field} is "${text}"; expected an IPv6 address`);
  return address;
}

/** RFC 5952's spelling, which is also how Node prints a peer, so the two can be compared as text. */
export function formatIpv6(address: Buffer): string {
  const groups = Array.from({ length: GROUPS }, (_, at) => address.readUInt16BE(at * 2));
  let longest = { start: 0, length: 0 };
  for (let start = 0; start < GROUPS; start++) {
    let length = 0;
    while (groups[start + length] === 0) length++;
    if (length > longest.length) longest = { start, length };
  }
  const { start, length } = longest;
  if (start === 0 && length === 5 && groups[5] === 0xffff) return `::ffff:${formatIpv4(address.readUInt32BE(12))}`;
  const hex = groups.map((group) => group.toString(16));
  return length < 2 ? hex.join(':') : `${hex.slice(0, start).join(':')}::${hex.slice(start + length).join(':')}`;
}
