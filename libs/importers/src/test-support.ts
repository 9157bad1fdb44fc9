import { readFileSync } from 'node:fs';
import type { Imported, ReadOptions } from './imported.ts';
import { readImport } from './read-import.ts';

/** Each but the menu describes the machines `alpha` and `beta`. */
export const FIXTURES = {
  'dhcpd.conf': 'dhcpd',
  'dnsmasq.conf': 'dnsmasq',
  'kea-dhcp4.conf': 'kea',
  bootptab: 'bootptab',
  ethers: 'ethers',
  'local.ndb': 'ndb',
  'machines.csv': 'csv',
  'smee.yaml': 'smee',
  'hardware.yaml': 'tinkerbell',
  'pybootd.ini': 'pybootd',
  'pxelinux.cfg': 'pxelinux',
} as const;

export const [ALPHA, BETA] = ['02:00:00:00:00:a1', '02:00:00:00:00:b2'];

export const fixture = (name: string): string => readFileSync(new URL(`../fixtures/${name}`, import.meta.url), 'utf8');

export const read = (text: string, options?: ReadOptions): Promise<Imported> => readImport(Buffer.from(text), options);

export const machinesOf = ({ machines }: Imported): string[] =>
  machines.map(({ name, macs, address }) => `${name ?? '-'} ${macs.join('+')} ${address ?? '-'}`);

export const problemsOf = ({ problems }: Imported): string[] =>
  problems.map(({ severity, file, line, message }) => `${severity} ${file ? `${file}:` : ''}${line ?? '-'} ${message}`);

export const rulesOf = ({ rules = [] }: Imported): string[] =>
  rules.map(({ effect, match, defaultImage }) => [defaultImage ?? effect, ...Object.values(match).flat()].join(' '));
