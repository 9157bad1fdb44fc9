// Apple decodes each option 43 on its own and drops a packet in which a sub-option runs past the end of one.
// So nothing here joins or splits option 43 in the way of RFC 3396.
import { MAX_OPTION_BYTES, Option, type DhcpOption, type DhcpPacket } from '@bootline/dhcp';
import { SubOption } from './vocabulary.ts';

/** The code and length bytes, of an option and of a sub-option alike. */
export const TAG_BYTES = 2;
export const MAX_SUB_OPTION_BYTES = MAX_OPTION_BYTES - TAG_BYTES;

const FIXED_LENGTHS = new Map<number, number>([
  [SubOption.MessageType, 1],
  [SubOption.Version, 2],
  [SubOption.ServerIdentifier, 4],
  [SubOption.ServerPriority, 2],
  [SubOption.ReplyPort, 2],
  [SubOption.DefaultImage, 4],
  [SubOption.SelectedImage, 4],
  [SubOption.MaxMessageSize, 2],
]);

export type SubOptions = ReadonlyMap<number, Buffer>;

/** Lists are joined across instances; of any other repeated code the first counts. Unknown codes are kept unchecked. */
export function readSubOptions(packet: DhcpPacket): { ok: true; values: SubOptions } | { ok: false; fault: string } {
  const values = new Map<number, Buffer>();
  for (const { code: optionCode, data } of packet.options) {
    if (optionCode !== Option.VendorSpecific) continue;
    let at = 0;
    while (at < data.length) {
      const code = data.readUInt8(at++);
      if (code === Option.End) break;
      if (code === Option.Pad) continue;
      const end = at + 1 + (data[at] ?? 0);
      if (end > data.length) return { ok: false, fault: `sub-option ${code} runs past the end of its option` };
      const value = data.subarray(at + 1, end);
      const fault = lengthFault(code, value.length);
      if (fault) return { ok: false, fault };
      const earlier = values.get(code);
      if (!earlier) values.set(code, value);
      else if (isList(code)) values.set(code, Buffer.concat([earlier, value]));
      at = end;
    }
  }
  return { ok: true, values };
}

const isList = (code: number): boolean => code === SubOption.ImageList || code === SubOption.AttributeFilter;

function lengthFault(code: number, length: number): string | undefined {
  if (code === SubOption.AttributeFilter && (length === 0 || length % 2 === 1)) {
    return `sub-option ${code} has length ${length}; expected one or more pairs of bytes`;
  }
  const expected = FIXED_LENGTHS.get(code) ?? length;
  return length === expected ? undefined : `sub-option ${code} has length ${length}; expected ${expected}`;
}

/** For a code of fixed length, which `readSubOptions` has checked. */
export function numberIn(values: SubOptions, code: number): number | undefined {
  const value = values.get(code);
  return value?.readUIntBE(0, value.length);
}

export function numberSubOption(code: number, value: number): Buffer {
  const length = FIXED_LENGTHS.get(code);
  if (length === undefined) throw new RangeError(`Sub-option ${code} does not hold a number`);
  const bytes = Buffer.allocUnsafe(TAG_BYTES + length);
  bytes[0] = code;
  bytes[1] = length;
  bytes.writeUIntBE(value, TAG_BYTES, length);
  return bytes;
}

export function bytesSubOption(code: number, value: Buffer): Buffer {
  if (value.length > MAX_SUB_OPTION_BYTES) {
    throw new RangeError(`Sub-option ${code} has ${value.length} bytes; the limit is ${MAX_SUB_OPTION_BYTES}`);
  }
  return Buffer.concat([Buffer.of(code, value.length), value]);
}

/** Packs encoded sub-options, in order, into as few option 43s as hold each one whole. */
export function vendorOptions(subOptions: readonly Buffer[]): DhcpOption[] {
  const options: DhcpOption[] = [];
  for (const subOption of subOptions) {
    const last = options.at(-1);
    if (last && last.data.length + subOption.length <= MAX_OPTION_BYTES) {
      last.data = Buffer.concat([last.data, subOption]);
    } else {
      options.push({ code: Option.VendorSpecific, data: subOption });
    }
  }
  return options;
}
