import { type DhcpOption, Option } from '@bootline/dhcp';
import { readOptions } from '@bootline/dhcp/internal';

export type SubOption = [code: number, data: Buffer];

/** Codes inside option 43, from the PXE specification. */
export const PxeSubOption = { DiscoveryControl: 6, BootMenu: 9, MenuPrompt: 10, BootItem: 71 } as const;

/** The options nested in option 43 or 175, up to the first that is cut short. */
export function readSubOptions(bytes: Buffer | undefined): Map<number, Buffer> {
  const options: DhcpOption[] = [];
  if (bytes) readOptions(bytes, 0, bytes.length, options);
  return new Map(options.map(({ code, data }) => [code, data]));
}

export function encodeSubOptions(options: SubOption[]): Buffer {
  const parts = options.flatMap(([code, data]) => [Buffer.of(code, data.length), data]);
  return Buffer.concat([...parts, Buffer.of(Option.End)]);
}
