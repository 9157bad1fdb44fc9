// One interface, as both Smee's file and Tinkerbell's Hardware objects describe it.
import type { MachineNetboot } from '@bootline/policy';
import { Code, type GivenOption, machineSettingsOf, SEARCH_LIST } from '../dhcp-options.ts';
import type { ImportedMachine, Origin } from '../imported.ts';
import type { Reading } from '../reading.ts';
import { oneLine, quote } from '../text.ts';
import { cidrOf, type Fields, isFields, isIpv4, notAMac, notAnAddress, readMac } from '../values.ts';

const LONGEST_SCRIPT = 65_536;
const LONGEST_TEXT = 2000;

/** An object whose fields match in any case and are taken one by one, so that the rest can be reported. */
export class Taker {
  private readonly fields: Map<string, [written: string, value: unknown]>;
  private readonly inner: Taker[] = [];

  constructor(value: unknown) {
    const fields: Fields = isFields(value) ? value : {};
    this.fields = new Map(Object.entries(fields).map(([key, field]) => [key.toLowerCase(), [key, field]]));
  }

  take(key: string): unknown {
    const value = this.fields.get(key.toLowerCase())?.[1];
    this.fields.delete(key.toLowerCase());
    return value;
  }

  text(key: string): string | undefined {
    return scalar(this.take(key));
  }

  flag(key: string): boolean {
    return /^(?:true|yes|on|y)$/i.test(this.text(key) ?? '');
  }

  list(key: string): string[] | undefined {
    const value = this.take(key);
    const texts = (Array.isArray(value) ? (value as unknown[]) : [value]).flatMap((item) => scalar(item) ?? []);
    return texts.length > 0 ? texts : undefined;
  }

  object(key: string): Taker {
    const taker = new Taker(this.take(key));
    this.inner.push(taker);
    return taker;
  }

  rest(): string[] {
    return [...[...this.fields.values()].map(([written]) => written), ...this.inner.flatMap((taker) => taker.rest())];
  }
}

const scalar = (value: unknown): string | undefined =>
  typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean'
    ? String(value) || undefined
    : undefined;

export interface HardwareRecord extends Pick<ImportedMachine, 'uuid' | 'labels'> {
  mac?: string;
  name?: string;
  hostName?: string;
  address?: string;
  mask?: string;
  gateway?: string;
  domain?: string;
  dns?: string[];
  ntp?: string[];
  searchList?: string[];
  leaseSeconds?: string;
  netboot: MachineNetboot;
}

/** Why the record cannot be used. As in Smee, that costs only its own machine. */
function faultOf({ mac = '', address, mask, netboot }: HardwareRecord): string | undefined {
  if (!readMac(mac)) return notAMac(mac);
  if (address !== undefined && !isIpv4(address)) return notAnAddress(address);
  if (address && mask && !cidrOf(address, mask)) return `${quote(mask)} is not a netmask; write it as 255.255.255.0.`;
  const { scriptUrl, script = '', ...texts } = netboot;
  if (scriptUrl && !(/^https?:\/\/\S+$/i.test(scriptUrl) && URL.canParse(scriptUrl)))
    return `${quote(scriptUrl)} is not an http or https URL.`;
  if (script.length > LONGEST_SCRIPT || script.includes('\0'))
    return `Its script has a NUL, or over ${LONGEST_SCRIPT} characters.`;
  const words = [scriptUrl, ...Object.values(texts), ...Object.values(texts.osie ?? {})].filter(
    (text) => typeof text === 'string',
  );
  const wrong = words.find((text) => text.length > LONGEST_TEXT || text !== oneLine(text));
  return wrong === undefined ? undefined : `${quote(wrong)} must be one line of at most ${LONGEST_TEXT} characters.`;
}

export const defined = <Value extends object>(value: Value): Value =>
  Object.fromEntries(Object.entries(value).filter(([, field]) => field !== undefined)) as Value;

/** Its machine must not pass for one that has no record. */
export function rejectRecord(reading: Reading, mac: string | undefined, at: Origin, why: string): void {
  if (mac) reading.rejected.push(readMac(mac) ?? null);
  reading.warn(at, `This record is left out. ${why}`);
}

export function addRecord(reading: Reading, record: HardwareRecord, at: Origin): void {
  const fault = faultOf(record);
  if (fault) return rejectRecord(reading, record.mac, at, fault);
  const { address = null, mask, hostName, gateway, domain, uuid, labels, leaseSeconds } = record;
  const netboot = defined(record.netboot);
  const name = record.name ?? hostName ?? null;
  const given: [string, number, (string | undefined)[] | undefined][] = [
    ['gateway', Code.router, [gateway]],
    ['name servers', Code.dns, record.dns],
    ['host name', Code.hostName, [hostName]],
    ['domain name', Code.domain, [domain]],
    ['NTP servers', Code.ntp, record.ntp],
    ['domain search', SEARCH_LIST, record.searchList],
  ];
  const options = given.flatMap(([name, code, list = []]): GivenOption | [] => {
    const values = list.filter((value) => value !== undefined);
    return values.length > 0 ? { name, code, values, at } : [];
  });
  const identity = { name, macs: [readMac(record.mac ?? '') ?? ''], address, ...defined({ uuid, labels }) };
  const macs = reading.addMachine({ ...identity, ...machineSettingsOf(reading, name, options), netboot, ...at });
  if (macs.length === 0) return;

  const cidr = address && mask && cidrOf(address, mask);
  const seconds = /^[1-9]\d*$/.test(leaseSeconds ?? '') ? Number(leaseSeconds) : undefined;
  if (cidr && !reading.hasNetwork(cidr))
    reading.addNetwork({ cidr, mode: 'reserved', ...defined({ leaseSeconds: seconds }), ...at });
  else if (leaseSeconds && (!cidr || reading.leaseSecondsOf(cidr) !== seconds))
    reading.warn(at, "This record's lease time is not carried over: a network has one, which its first record sets.");

  const { allowPxe, disabled, scriptUrl: url, script } = netboot;
  if (!allowPxe || disabled) return reading.boot.deny(at, { macs });
  if (!url && !script) return;
  const image = url
    ? reading.boot.addImage({ name: url.replace(/\/\/[^/]*@/, '//'), kind: 'ipxe', url, ...at })
    : reading.boot.addImage({ name: 'iPXE script', kind: 'ipxe', script, ...at });
  reading.boot.allow(at, { macs }, [image], image);
}
