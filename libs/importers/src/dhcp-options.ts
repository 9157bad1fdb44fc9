// DHCP options, under the names that ISC dhcpd, Kea and dnsmasq give them.
import type { CustomOption, DhcpOptions, MachineDhcp } from '@bootline/contract';
import { optionFaults } from '@bootline/dhcp';
import type { Origin } from './imported.ts';
import type { Reading } from './reading.ts';
import { oneLine, quote } from './text.ts';
import { isIpv4 } from './values.ts';

export const Code = { mask: 1, router: 3, dns: 6, hostName: 12, domain: 15, mtu: 26, broadcast: 28, ntp: 42 } as const;
export const SEARCH_LIST = 119;
export const TFTP_SERVER = 66;
export const BOOT_FILE = 67;

const KNOWN: [code: number, type: CustomOption['type'], ...names: string[]][] = [
  [1, 'addresses', 'subnet-mask', 'netmask'],
  [3, 'addresses', 'routers', 'router'],
  [4, 'addresses', 'time-servers'],
  [6, 'addresses', 'domain-name-servers', 'dns-server'],
  [7, 'addresses', 'log-servers', 'log-server'],
  [9, 'addresses', 'lpr-servers', 'lpr-server'],
  [12, 'text', 'host-name'],
  [15, 'text', 'domain-name'],
  [16, 'addresses', 'swap-server'],
  [17, 'text', 'root-path'],
  [26, 'uint16', 'interface-mtu', 'mtu'],
  [28, 'addresses', 'broadcast-address'],
  [40, 'text', 'nis-domain'],
  [41, 'addresses', 'nis-servers', 'nis-server'],
  [42, 'addresses', 'ntp-servers', 'ntp-server'],
  [44, 'addresses', 'netbios-name-servers', 'netbios-ns'],
  [46, 'uint8', 'netbios-node-type', 'netbios-nodetype'],
  [66, 'text', 'tftp-server-name', 'tftp-server'],
  [67, 'text', 'bootfile-name', 'boot-file-name'],
  [119, 'text', 'domain-search'],
  [150, 'addresses', 'tftp-server-address'],
  [209, 'text', 'pxelinux.configfile'],
  [210, 'text', 'pxelinux.pathprefix'],
  [252, 'text', 'wpad'],
];
const CODES = new Map(KNOWN.flatMap(([code, , ...names]) => names.map((name) => [name, code] as const)));
const TYPES = new Map(KNOWN.map(([code, type]) => [code, type]));
const MOST = { addresses: 16, names: 32, custom: 64, characters: 2000 };

export const optionCode = (name: string): number | undefined => CODES.get(name.toLowerCase());

export interface GivenOption {
  /** As the file calls it. */
  name: string;
  code: number | undefined;
  values: string[];
  /** For a code whose type the file declares. */
  type?: CustomOption['type'];
  at: Origin;
}

/** What the options come to. A later one replaces an earlier one; one that cannot be sent is reported. */
export function settingsOf(reading: Reading, options: Iterable<GivenOption>): MachineDhcp {
  let settings: MachineDhcp = {};
  for (const option of new Map([...options].map((given) => [given.code ?? given, given])).values()) {
    const change = changeFor(reading, option, settings);
    const next = typeof change === 'string' ? settings : { ...settings, ...change };
    const fault = typeof change === 'string' ? change : optionFaults(next)[0]?.message;
    if (fault) reading.leaveOut(option.at, option.name, oneLine(fault.slice(0, 300)));
    else settings = next;
  }
  return settings;
}

export function networkSettingsOf(reading: Reading, options: GivenOption[]): Partial<DhcpOptions> {
  for (const { code, name, at } of options)
    if (code === Code.hostName) reading.leaveOut(at, name, 'it is for one machine');
  return settingsOf(
    reading,
    options.filter(({ code }) => code !== Code.hostName),
  );
}

/** To spread into a machine. Its name is sent as its host name anyway. */
export function machineSettingsOf(
  reading: Reading,
  name: string | null,
  options: GivenOption[],
): { dhcp?: MachineDhcp } {
  const dhcp = settingsOf(reading, options);
  if (dhcp.hostName === name) delete dhcp.hostName;
  return Object.keys(dhcp).length > 0 ? { dhcp } : {};
}

/** A change, or why there is none. */
function changeFor(reading: Reading, option: GivenOption, { customOptions = [] }: MachineDhcp): MachineDhcp | string {
  const { code, values, name, at } = option;
  const type = option.type ?? TYPES.get(code ?? 0);
  if (!code || code > 254 || !type) return 'its code or type is not known here. Add it as a custom option';
  if (code === Code.mask || code === Code.broadcast) return 'Bootline works it out from the network';
  if (type === 'addresses') {
    const other = values.find((value) => !isIpv4(value));
    if (other !== undefined) return `${quote(other)} is not an IPv4 address, and names are not looked up`;
    if (values.includes('0.0.0.0')) return "0.0.0.0 stands for the old server's own address. Write that address";
    if (values.length > MOST.addresses) return `it has more than ${MOST.addresses} addresses`;
  }
  const value = values.join(',');
  const words = (): string[] => value.split(/[\s,]+/).filter(Boolean);
  if (value.length > MOST.characters || value !== oneLine(value)) return 'its value is too long, or is not plain text';
  switch (code) {
    case Code.router:
      if (values.length > 1) reading.warn(at, `Only the first address of ${quote(name)} is carried over.`);
      return { router: values[0] ?? null };
    case Code.dns:
      return { dns: values };
    case Code.ntp:
      return { ntp: values };
    case Code.domain:
      return { domain: value || null };
    case Code.hostName:
      return value ? { hostName: value } : {};
    case Code.mtu:
      return /^\d+$/.test(value) && +value >= 68 && +value <= 65_535 ? { mtu: +value } : 'an MTU is 68 to 65535';
    case SEARCH_LIST:
      return words().length > MOST.names ? `it has more than ${MOST.names} names` : { searchList: words() };
    default:
      if (customOptions.length >= MOST.custom) return `there are more than ${MOST.custom} custom options`;
      return value ? { customOptions: [...customOptions, { code, type, value }] } : 'it has no value';
  }
}
