import type { Origin, Problem } from '../imported.ts';
import { Reading } from '../reading.ts';
import { decodeText, quote, type Source } from '../text.ts';
import { isIpv4, notAMac, notAnAddress, notAUuid, readMac, readUuid } from '../values.ts';
import { type IniEntry, parseIni } from './ini.ts';

/** `AA-BB-CC/24` ignores the low 24 bits. An exact entry ignores none. `mac` is filled up with zeros. */
export interface MacEntry extends Origin {
  mac: string;
  ignoredBits: number;
  enabled: boolean;
}

/** What the file says. What it does not say is undefined, and not pybootd's default. */
export interface PybootdSettings {
  bootpd: {
    address?: string;
    port?: number;
    poolStart?: string;
    poolCount?: number;
    netmask?: string;
    gateway?: string;
    setGateway?: boolean;
    /** Addresses, or `auto` alone. */
    dns?: string[];
    domain?: string;
    leaseSeconds?: number;
    serverName?: string;
    allowSimpleDhcp?: boolean;
    notify: { host: string; port: number }[];
    /** Undefined lets everyone boot. */
    access?: 'mac' | 'uuid' | 'http';
  };
  /** `architecture` is option 93, or null for the default. */
  bootFiles: (Origin & { architecture: number | null; name: string })[];
  macs: MacEntry[];
  uuids: (Origin & { uuid: string; enabled: boolean })[];
  staticDhcp: (Origin & { mac: string; address: string })[];
  buggyClients: MacEntry[];
  /** `location` is a URL, with its scheme. */
  http: { location?: string; pxe?: string; dhcp?: string; timeoutSeconds?: number; alwaysCheck?: boolean };
  tftpd: {
    address?: string;
    port?: number;
    blockSize?: number;
    timeoutSeconds?: number;
    retries?: number;
    root?: string;
  };
  httpd: { address?: string; port?: number; root?: string; checkIp?: boolean };
  logger: { type?: string; level?: string; file?: string };
  filters: (Origin & { glob: string; path: string })[];
}

/** For running in pybootd's place. The settings are complete only if no problem is an error. */
export function readPybootdSettings(bytes: Uint8Array): {
  settings: PybootdSettings;
  problems: Problem[];
  origins: Map<string, Origin>;
} {
  const reading = new Reading();
  const { settings, origins } = parseSettings(reading, { text: decodeText(bytes), parents: [] });
  return { settings, origins, problems: reading.finish('pybootd').problems };
}

const OLD_SECTIONS: Record<string, string> = { bootpd: 'bootp', tftpd: 'tftp' };
const TRUE = /^(?:on|high|true|enabled?|yes|ok|1)$/i;
const FALSE = /^(?:off|low|false|disabled?|no|ko|0)$/i;

/** Gives undefined for a value that is wrong. */
type Kind<Value> = [read: (text: string) => Value | undefined, expected: string];

const TEXT: Kind<string> = [(text) => text, 'text'];
const FLAG: Kind<boolean> = [
  (text) => (TRUE.test(text) ? true : FALSE.test(text) ? false : undefined),
  'enable or disable',
];
const ADDRESS: Kind<string> = [(text) => (isIpv4(text) ? text : undefined), 'an IPv4 address'];
const COUNT: Kind<number> = [
  (text) => (/^(?:\d{1,10}|0x[\da-f]{1,8})$/i.test(text) ? Number(text) : undefined),
  'a whole number',
];
const SECONDS: Kind<number> = [
  (text) => (/^\d{1,6}(?:\.\d+)?$/.test(text) ? Number(text) : undefined),
  'a number of seconds',
];
const PORT: Kind<number> = [
  (text) => (/^\d{1,5}$/.test(text) && Number(text) < 65_536 ? Number(text) : undefined),
  'a port',
];
const listOf = (text: string): string[] => text.split(/[;,\s]+/).filter(Boolean);
const DNS: Kind<string[]> = [
  (text) => (/^auto$/i.test(text) ? ['auto'] : listOf(text).every(isIpv4) ? listOf(text) : undefined),
  'auto, or addresses with ; between them',
];
const ACCESS: Kind<'mac' | 'uuid' | 'http'> = [
  (text) => (['mac', 'uuid', 'http'] as const).find((mode) => mode === text.toLowerCase()),
  'mac, uuid or http',
];
const NOTIFY: Kind<{ host: string; port: number }[]> = [
  (text) => {
    const targets = listOf(text).map((target) => ({
      host: target.split(':')[0] ?? '',
      port: PORT[0](target.split(':')[1] ?? '') ?? 0,
    }));
    return targets.every(({ host, port }) => host && port) ? targets : undefined;
  },
  'HOST:PORT, with ; between several',
];
const LOCATION: Kind<string> = [
  (text) => [/^https?:\/\//i.test(text) ? text : `http://${text}`].find((url) => URL.canParse(url)),
  'HOST:PORT or a URL',
];

/** `origins` has the line of each known key, as `section.key` in the new spelling. */
export function parseSettings(
  reading: Reading,
  source: Source,
): { settings: PybootdSettings; origins: Map<string, Origin> } {
  const sections = parseIni(reading, source);
  const origins = new Map<string, Origin>();
  const taken = new Set<IniEntry>();
  const entriesOf = (section: string): IniEntry[] =>
    [section, OLD_SECTIONS[section] ?? ''].flatMap((name) => sections.get(name) ?? []);
  const valueOf = <Value>({ key, value, at }: IniEntry, [read, expected]: Kind<Value>): Value | undefined => {
    // Python 2 took ` ;` for the start of a comment, and older files rely on it.
    const result = read(value.replace(/\s[;#]\s+\p{L}.*/su, '').trim());
    if (result === undefined) reading.error(at, `${quote(key)} is ${quote(value)}; it must be ${expected}.`);
    return result;
  };
  const get = <Value>(section: string, key: string, kind: Kind<Value>): Value | undefined => {
    const entry = entriesOf(section).findLast((candidate) => candidate.key.toLowerCase() === key);
    if (entry) taken.add(entry);
    if (!entry?.value) return undefined;
    origins.set(`${section}.${key}`, entry.at);
    return valueOf(entry, kind);
  };
  const each = <Item>(section: string, read: (entry: IniEntry) => Item | string | undefined): (Item & Origin)[] =>
    entriesOf(section).flatMap((entry) => {
      taken.add(entry);
      const item = read(entry);
      if (typeof item === 'string') reading.error(entry.at, item);
      return item === undefined || typeof item === 'string' ? [] : [{ ...item, ...entry.at }];
    });
  const macList = (section: string): MacEntry[] =>
    each(section, (entry) => {
      const [mask, enabled] = [maskIn(entry.key), valueOf(entry, FLAG)];
      return mask ? (enabled === undefined ? undefined : { ...mask, enabled }) : notAMac(entry.key);
    });

  const oldBootFile = get('bootpd', 'boot_file', TEXT);
  const settings: PybootdSettings = {
    bootpd: {
      address: get('bootpd', 'address', ADDRESS),
      port: get('bootpd', 'port', PORT),
      poolStart: get('bootpd', 'pool_start', ADDRESS),
      poolCount: get('bootpd', 'pool_count', COUNT),
      netmask: get('bootpd', 'netmask', ADDRESS),
      gateway: get('bootpd', 'gateway', ADDRESS),
      setGateway: get('bootpd', 'set_gateway', FLAG),
      dns: get('bootpd', 'dns', DNS),
      domain: get('bootpd', 'domain', TEXT),
      leaseSeconds: get('bootpd', 'lease_time', COUNT),
      serverName: get('bootpd', 'servername', TEXT),
      allowSimpleDhcp: get('bootpd', 'allow_simple_dhcp', FLAG),
      notify: get('bootpd', 'notify', NOTIFY) ?? [],
      access: get('bootpd', 'access', ACCESS),
    },
    bootFiles: [
      ...(oldBootFile ? [{ architecture: null, name: oldBootFile, ...origins.get('bootpd.boot_file') }] : []),
      ...each('bootfile', ({ key, value }) =>
        /^(?:default|\d{1,5})$/i.test(key) && value
          ? { architecture: /\d/.test(key) ? Number(key) : null, name: value }
          : 'Write "default", or an architecture code such as 00007, and then a file name.',
      ),
    ],
    macs: macList('mac'),
    uuids: each('uuid', (entry) => {
      const [uuid, enabled] = [readUuid(entry.key), valueOf(entry, FLAG)];
      return uuid ? (enabled === undefined ? undefined : { uuid, enabled }) : notAUuid(entry.key);
    }),
    staticDhcp: each('static_dhcp', ({ key, value }) => {
      const mac = readMac(key);
      return !mac ? notAMac(key) : isIpv4(value) ? { mac, address: value } : notAnAddress(value);
    }),
    buggyClients: macList('buggy_clients'),
    http: {
      location: get('http', 'location', LOCATION),
      pxe: get('http', 'pxe', TEXT),
      dhcp: get('http', 'dhcp', TEXT),
      timeoutSeconds: [get('http', 'timeout', SECONDS), get('bootpd', 'timeout', SECONDS)].find(
        (value) => value !== undefined,
      ),
      alwaysCheck: get('http', 'always_check', FLAG),
    },
    tftpd: {
      address: get('tftpd', 'address', ADDRESS),
      port: get('tftpd', 'port', PORT),
      blockSize: get('tftpd', 'blocksize', COUNT),
      timeoutSeconds: get('tftpd', 'timeout', SECONDS),
      retries: get('tftpd', 'retry', COUNT),
      root: get('tftpd', 'root', TEXT),
    },
    httpd: {
      address: get('httpd', 'address', ADDRESS),
      port: get('httpd', 'port', PORT),
      root: get('httpd', 'root', TEXT),
      checkIp: get('httpd', 'check_ip', FLAG),
    },
    logger: {
      type: get('logger', 'type', TEXT),
      level: get('logger', 'level', TEXT),
      file: get('logger', 'file', TEXT),
    },
    filters: each('filters', ({ key, value }) => ({ glob: key, path: value })),
  };
  for (const [section, entries] of sections) {
    for (const { key, at } of entries.filter((entry) => !taken.has(entry)))
      reading.warn(at, `${quote(key)} in ${quote(section)} is repeated below, or unknown to pybootd, and is left out.`);
  }
  return { settings, origins };
}

function maskIn(key: string): Omit<MacEntry, 'enabled'> | undefined {
  const [start = '', bits] = key.split('/');
  const bytes = start.split(/[-:]/);
  const filled =
    bits === undefined ? start : [...bytes, ...Array<string>(Math.max(0, 6 - bytes.length)).fill('00')].join(':');
  const mac = readMac(filled);
  return mac && /^(?:[1-3]?\d|4[0-8])$/.test(bits ?? '0') ? { mac, ignoredBits: Number(bits ?? 0) } : undefined;
}
