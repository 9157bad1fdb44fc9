import { decodeDhcp, decodeDhcp6, Option } from '@bootline/dhcp';
import { Offset } from '@bootline/dhcp/internal';
import type { PacketService } from './packet.ts';
import { nestedOptions } from './values.ts';

/** A grant has 43 digits and a pass 44. The last 12 are the signature, without which they admit nobody. */
const SIGNATURE = /(?<=(?:^|[\\/])[\da-v]{31,32})[\da-v]{12}(?![\da-z])/gi;
/** People write `@` and `/` into a password unescaped, so it is taken to reach the last `@`. */
const CREDENTIALS = /(?<=:\/\/)(?:(?![\d.]+:\d+\/|\[)[^/:]*:.*|[^/]*)(?=@)/gs;

/** A copy with the credentials of URLs and the signatures in paths overwritten by `*`. No length changes. */
export function maskSecrets(service: PacketService, original: Buffer): Buffer {
  const bytes = Buffer.from(original);
  const texts = service === 'tftp' ? undefined : service === 'dhcpv6' ? textsOfDhcp6(bytes) : textsOfDhcp(bytes);
  for (const pieces of texts ?? betweenNuls(bytes).map((text) => [text])) maskAcross(pieces);
  return bytes;
}

/** Each value as views of the packet. A long one is split over several options, perhaps inside its secret. */
function textsOfDhcp(bytes: Buffer): Buffer[][] | undefined {
  const decoded = decodeDhcp(bytes);
  if (!decoded.ok) return undefined;
  const { options, sname, file } = decoded.packet;
  const byCode = new Map<number, Buffer[]>();
  const texts: Buffer[][] = [];
  for (const { code, data } of options) {
    const nested = code === Option.VendorSpecific ? nestedOptions(data) : undefined;
    if (nested) texts.push(...nested.map((option) => [option.data]));
    else byCode.set(code, [...(byCode.get(code) ?? []), data]);
  }
  if (sname) texts.push([bytes.subarray(Offset.sname, Offset.file)]);
  if (file) texts.push([bytes.subarray(Offset.file, Offset.cookie)]);
  return [...texts, ...byCode.values()];
}

function textsOfDhcp6(bytes: Buffer): Buffer[][] | undefined {
  const decoded = decodeDhcp6(bytes);
  return decoded.ok ? decoded.packet.options.map(({ data }) => [data]) : undefined;
}

/** After the two bytes that are TFTP's opcode. */
function betweenNuls(bytes: Buffer): Buffer[] {
  return [...bytes.toString('latin1', 2).matchAll(/[^\0]+/g)].map(({ index, 0: { length } }) =>
    bytes.subarray(2 + index, 2 + index + length),
  );
}

function maskAcross(pieces: Buffer[]): void {
  const stars = (secret: string): string => '*'.repeat(secret.length);
  const text = pieces.map((piece) => piece.toString('latin1')).join('');
  let masked = text.replace(SIGNATURE, stars);
  // Past the last `@`, each `://` would search the rest in vain: seconds, for one large packet.
  const end = text.lastIndexOf('@') + 1;
  masked = masked.slice(0, end).replace(CREDENTIALS, stars) + masked.slice(end);
  if (masked === text) return;
  for (const piece of pieces) masked = masked.slice(piece.write(masked, 'latin1'));
}
