import type { ImportLine, ImportStatus } from '@bootline/contract/client';
import type { Tone } from '../ui/tone.ts';

/** Those that can be chosen in place of the detected one. */
export const FORMATS: Record<string, string | undefined> = {
  csv: 'CSV',
  xlsx: 'Excel workbook',
  dhcpd: 'ISC dhcpd.conf',
  'dhcpd-leases': 'ISC dhcpd.leases',
  dnsmasq: 'dnsmasq',
  kea: 'Kea',
  bootptab: 'bootptab',
  ethers: 'ethers',
  ndb: 'Plan 9 ndb',
  pxelinux: 'PXELINUX menu',
  smee: 'Smee hardware',
  tinkerbell: 'Tinkerbell Hardware',
  pybootd: 'pybootd',
};

export const formatName = (format: string): string =>
  FORMATS[format] ?? format.replace(/^./, (first) => first.toUpperCase());

export const FIELDS = {
  name: 'Name',
  mac: 'MAC address',
  address: 'IP address',
  labels: 'Labels',
  model: 'Model',
  vendor: 'Vendor',
  serial: 'Serial number',
  uuid: 'UUID',
};

export const STATUSES: Record<ImportStatus, { tab: string; badge: string; tone: Tone }> = {
  add: { tab: 'To add', badge: 'Add', tone: 'good' },
  change: { tab: 'To change', badge: 'Change', tone: 'accent' },
  unchanged: { tab: 'Unchanged', badge: 'Same', tone: 'neutral' },
  duplicate: { tab: 'Duplicates', badge: 'Duplicate', tone: 'warn' },
  error: { tab: 'Errors', badge: 'Error', tone: 'bad' },
  warning: { tab: 'Warnings', badge: 'Warning', tone: 'warn' },
};

export function placeOf({ line, file }: Partial<Pick<ImportLine, 'line' | 'file'>>): string {
  return [file, typeof line === 'number' && `${file ? 'line' : 'Line'} ${line}`].filter(Boolean).join(', ');
}
