import { Option } from '@bootline/dhcp';

export type SubOption = [code: number, data: Buffer];

/** Codes inside option 43, from the PXE specification. */
export const PxeSubOption = { DiscoveryControl: 6, BootMenu: 9, MenuPrompt: 10, BootItem: 71 } as const;

/** The options nested in option 43 or 175, up to the first that is cut short. */
export function readSubOptions(bytes: Buffer | undefined): Map<number, Buffer> {
  const found = new Map<number, Buffer>();
  if (!bytes) return found;
  let at = 0;
  while (at + 1 < bytes.length) {
    const code = bytes.readUInt8(at++);
    if (code === Option.End) break;
    if (code === Option.Pad) continue;
    const length = bytes.readUInt8(at++);
    if (at + length > bytes.length) break;
    found.set(code, bytes.subarray(at, at + length));
    at += length;
  }
  return found;
}

export function encodeSubOptions(options: SubOption[]): Buffer {
  const parts = options.flatMap(([code, data]) => [Buffer.of(code, data.length), data]);
  return Buffer.concat([...parts, Buffer.of(Option.End)]);
}
