import type { Chain } from './facts.ts';

export type NetworkMode = 'off' | 'watch' | 'proxy' | 'reserved' | 'pool';

export interface CustomOption {
  code: number;
  type: 'text' | 'addresses' | 'hex' | 'uint8' | 'uint16' | 'uint32' | 'boolean';
  value: string;
}

/** What a client is told along with its address. */
export interface DhcpOptions {
  router: string | null;
  dns: string[];
  domain: string | null;
  searchList: string[];
  ntp: string[];
  mtu: number | null;
  customOptions: CustomOption[];
}

export interface NetworkSettings extends DhcpOptions {
  leaseSeconds: number;
  conflictCheck: boolean;
  chain: Chain;
  menuSeconds: number;
  services: Record<'bsdp' | 'pxe' | 'bootp' | 'dhcpv6' | 'tftp' | 'http' | 'syslog', boolean>;
  advertise: { serverId: string | null; tftpAddress: string | null; httpUrl: string | null };
}

export interface PolicyNetwork extends NetworkSettings {
  id: string;
  cidr: string;
  mode: NetworkMode;
  pool: { first: string; last: string } | null;
}

export const DEFAULT_NETWORK_SETTINGS: NetworkSettings = {
  router: null,
  dns: [],
  domain: null,
  searchList: [],
  ntp: [],
  mtu: null,
  customOptions: [],
  leaseSeconds: 3600,
  conflictCheck: true,
  chain: 'ipxe',
  menuSeconds: 10,
  services: { bsdp: true, pxe: true, bootp: true, dhcpv6: true, tftp: true, http: true, syslog: true },
  advertise: { serverId: null, tftpAddress: null, httpUrl: null },
};

export function handsOutAddresses(mode: NetworkMode): boolean {
  return mode === 'reserved' || mode === 'pool';
}
