import { Option } from '../options.ts';
import {
  type CustomOption,
  encodeAddresses,
  encodeCustomOption,
  encodeInteger,
  encodeName,
  encodeSearchList,
} from './option-values.ts';

/** What a reply of 1472 bytes has left beside its header and the options of the protocol. */
const MAX_SETTINGS_BYTES = 1150;

/** Settings of a network or of a machine. Null or an empty list means that the option is not sent. */
export interface OptionSettings {
  router?: string | null;
  dns?: readonly string[];
  domain?: string | null;
  searchList?: readonly string[];
  ntp?: readonly string[];
  mtu?: number | null;
  hostName?: string;
  customOptions?: readonly CustomOption[];
}

/** By code. A custom option is sent even to a client that does not ask for it, as PXELINUX needs. */
export type ClientOptions = ReadonlyMap<number, { data: Buffer; custom: boolean }>;

type Encoder = (settings: OptionSettings) => Buffer | undefined;

/** In the order in which they are kept when room is short. */
const STANDARD: [keyof OptionSettings, number, Encoder][] = [
  ['router', Option.Router, ({ router }) => (router ? encodeAddresses([router]) : undefined)],
  ['dns', Option.DomainNameServer, ({ dns = [] }) => encodeAddresses(dns)],
  ['hostName', Option.HostName, ({ hostName }) => (hostName ? encodeName(hostName) : undefined)],
  ['domain', Option.DomainName, ({ domain }) => (domain ? encodeName(domain) : undefined)],
  ['mtu', Option.InterfaceMtu, ({ mtu }) => (mtu ? encodeInteger(mtu, 2) : undefined)],
  ['ntp', Option.NtpServers, ({ ntp = [] }) => encodeAddresses(ntp)],
  ['searchList', Option.DomainSearch, ({ searchList = [] }) => encodeSearchList(searchList)],
];

/** What `settings` gives replaces what was inherited, option by option. Throws for what `optionFaults` reports. */
export function encodeSettings(settings: OptionSettings, inherited?: ClientOptions): ClientOptions {
  const options = new Map(inherited);
  for (const [field, code, encode] of STANDARD) {
    if (settings[field] === undefined) continue;
    const data = encode(settings);
    if (data?.length) options.set(code, { data, custom: false });
    else options.delete(code);
  }
  for (const option of settings.customOptions ?? [])
    options.set(option.code, { data: encodeCustomOption(option), custom: true });
  return options;
}

/** Why these settings cannot be sent. */
export function optionFaults(settings: OptionSettings): { field: string; message: string }[] {
  const faults: { field: string; message: string }[] = [];
  let bytes = 0;
  const attempt = (field: string, encode: () => Buffer | undefined): void => {
    try {
      const length = encode()?.length ?? 0;
      bytes += length + 2 * Math.ceil(length / 255);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      faults.push({ field, message: error.message });
    }
  };
  for (const [field, , encode] of STANDARD) attempt(field, () => encode(settings));
  const standardBytes = bytes;
  settings.customOptions?.forEach((option, index, all) => {
    const field = `customOptions.${index}`;
    if (all.findIndex(({ code }) => code === option.code) === index) attempt(field, () => encodeCustomOption(option));
    else faults.push({ field, message: `option ${option.code} is given twice` });
  });
  if (bytes > MAX_SETTINGS_BYTES) {
    const field = standardBytes > MAX_SETTINGS_BYTES ? 'searchList' : 'customOptions';
    faults.push({ field, message: `the options take ${bytes} bytes, and a packet holds ${MAX_SETTINGS_BYTES}` });
  }
  return faults;
}
