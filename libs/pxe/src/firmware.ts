export type PxeFirmware =
  'bios' | 'uefi-ia32' | 'uefi-x64' | 'uefi-arm64' | 'raspberry-pi' | 'u-boot' | 'bootp' | 'unknown';

export interface FirmwareKind {
  firmware: PxeFirmware;
  /** How it fetches its boot file. */
  transport: 'tftp' | 'http';
}

/** IANA's processor architecture types: DHCP option 93 and DHCPv6 option 61. */
const ARCHITECTURES = new Map<number, FirmwareKind>([
  [0, { firmware: 'bios', transport: 'tftp' }],
  [6, { firmware: 'uefi-ia32', transport: 'tftp' }],
  [7, { firmware: 'uefi-x64', transport: 'tftp' }],
  // RFC 4578 printed 7 and 9 the wrong way round, so x64 firmware sends either.
  [9, { firmware: 'uefi-x64', transport: 'tftp' }],
  [11, { firmware: 'uefi-arm64', transport: 'tftp' }],
  [15, { firmware: 'uefi-ia32', transport: 'http' }],
  [16, { firmware: 'uefi-x64', transport: 'http' }],
  [19, { firmware: 'uefi-arm64', transport: 'http' }],
  [20, { firmware: 'bios', transport: 'http' }],
  [21, { firmware: 'u-boot', transport: 'tftp' }],
  [22, { firmware: 'u-boot', transport: 'tftp' }],
  [23, { firmware: 'u-boot', transport: 'http' }],
  [24, { firmware: 'u-boot', transport: 'http' }],
  [41, { firmware: 'raspberry-pi', transport: 'tftp' }],
]);

export function firmwareOfArchitecture(code: number): FirmwareKind {
  return ARCHITECTURES.get(code) ?? { firmware: 'unknown', transport: 'tftp' };
}
