// The network database of Plan 9 and Inferno.
import { parseIpv4 } from '@bootline/dhcp';
import { networkOf } from '@bootline/dhcp/internal';
import { ALWAYS } from './boot-plan.ts';
import { Code, type GivenOption, machineSettingsOf, networkSettingsOf, SEARCH_LIST } from './dhcp-options.ts';
import type { Origin } from './imported.ts';
import { follow } from './includes.ts';
import type { Reading } from './reading.ts';
import { linesOf, quote, type Source, unquote } from './text.ts';
import { cidrOf, isIpv4, notAMac, notAnAddress, readMac } from './values.ts';

interface Attribute {
  values: string[];
  at: Origin;
}

interface Entry {
  attributes: Map<string, Attribute>;
  at: Origin;
}

const OPTIONS = new Map(
  Object.entries({
    ipgw: Code.router,
    dns: Code.dns,
    ntp: Code.ntp,
    dnsdomain: SEARCH_LIST,
    time: 4,
    wins: 44,
    rootpath: 17,
  }),
);
const READ = new Set(['ipnet', 'ip', 'ipmask', 'ether', 'sys', 'dom', 'bootf', 'tftp', 'fs', 'auth']);
const MOST_VALUES = 100;

const first = (entry: Entry, name: string): string | undefined => entry.attributes.get(name)?.values[0];
const addressesOf = (entry: Entry): string[] => entry.attributes.get('ip')?.values ?? [];

function entriesOf(reading: Reading, source: Source): Entry[] {
  const entries: Entry[] = [];
  for (const [line, at] of linesOf(source)) {
    let entry = /^\s/.test(line) ? entries.at(-1) : undefined;
    for (const [pair, name = '', value = ''] of line.matchAll(/#.*|([^\s=#]+)(?:=("[^"]*"?|[^\s#]*))?/g)) {
      if (pair.startsWith('#')) break;
      if (!entry) entries.push((entry = { attributes: new Map(), at }));
      const attribute = entry.attributes.get(name) ?? { values: [], at };
      entry.attributes.set(name, attribute);
      if (attribute.values.length < MOST_VALUES) attribute.values.push(unquote(value));
      else reading.warn(at, `Only the first ${MOST_VALUES} values of ${quote(name)} are read.`);
    }
  }
  return entries;
}

/** `database=` lists the files, and usually this one among them. */
async function databaseOf(reading: Reading, source: Source): Promise<Entry[]> {
  const own = entriesOf(reading, source);
  const database = own.find(({ attributes }) => attributes.has('database'));
  let entries = own.filter((entry) => entry !== database);
  const files = database?.attributes.get('file');
  for (const path of files?.values ?? []) {
    for (const file of await follow(reading, { from: source, at: files?.at ?? {}, path, optional: true }))
      if (file.text !== source.text) entries = entries.concat(entriesOf(reading, file));
  }
  return entries;
}

class Database {
  readonly networks = new Map<string, Entry>();
  readonly named = new Map<string, Entry>();
  readonly consulted = new Set<Entry>();
  private readonly prefixes: number[];
  private readonly reading: Reading;

  constructor(reading: Reading, entries: Entry[]) {
    this.reading = reading;
    for (const entry of entries) {
      const address = addressesOf(entry).find(isIpv4);
      if (!address) continue;
      for (const name of ['sys', 'dom'].flatMap((key) => entry.attributes.get(key)?.values ?? []))
        if (!this.named.has(name)) this.named.set(name, entry);
      if (!entry.attributes.has('ipnet')) continue;
      const cidr = cidrOf(address, maskOf(first(entry, 'ipmask'), address));
      if (!cidr) reading.error(entry.at, 'The ipmask of this network is not a netmask. Write it as 255.255.255.0.');
      else if (!this.networks.has(cidr)) this.networks.set(cidr, entry);
    }
    const prefixes = [...this.networks.keys()].map((cidr) => Number(cidr.split('/')[1]));
    this.prefixes = [...new Set(prefixes)].sort((a, b) => b - a);
  }

  /** The networks that hold an address, narrowest first. */
  around(address: string, longestPrefix = 32): Entry[] {
    return this.prefixes.flatMap(
      (prefix) => (prefix <= longestPrefix && this.networks.get(networkOf(address, prefix))) || [],
    );
  }

  /** A server may be given by the name that another entry has. */
  resolve(value: string): string {
    const entry = this.named.get(value);
    if (entry) this.consulted.add(entry);
    return (entry && addressesOf(entry).find(isIpv4)) ?? value;
  }

  options(chain: Entry[]): GivenOption[] {
    return [...OPTIONS].flatMap(([name, code]) => {
      const found = lookUp(chain, name);
      const values = found?.values.map((value) => (code === SEARCH_LIST ? value : this.resolve(value))) ?? [];
      return found ? { name, code, values, at: found.at } : [];
    });
  }

  server(chain: Entry[], name: string): string | null {
    const found = lookUp(chain, name);
    const address = this.resolve(found?.values[0] ?? '');
    if (found && !isIpv4(address))
      this.reading.leaveOut(found.at, name, `no entry gives the address of ${quote(address)}`);
    return isIpv4(address) ? address : null;
  }
}

const lookUp = (chain: Entry[], name: string): Attribute | undefined =>
  chain.find(({ attributes }) => attributes.has(name))?.attributes.get(name);

/** A prefix length counts all 128 bits. Without a mask, the address's class decides. */
function maskOf(written: string | undefined, address: string): string {
  if (written?.startsWith('/') && Number(written.slice(1)) >= 96) return String(Number(written.slice(1)) - 96);
  const top = (parseIpv4(address) ?? 0) >>> 24;
  return written ?? (top < 128 ? '8' : top < 192 ? '16' : '24');
}

export async function readNdb(reading: Reading, source: Source): Promise<void> {
  const entries = await databaseOf(reading, source);
  const database = new Database(reading, entries);
  const networks = new Set(database.networks.values());
  // A network that only holds narrower ones is there to be inherited from. Bootline's networks cannot overlap.
  const parents = new Set<Entry>();
  const chains = [...database.networks].map(([cidr, entry]) => {
    const [address = '', prefix] = cidr.split('/');
    const chain = database.around(address, Number(prefix));
    for (const parent of chain.slice(1)) parents.add(parent);
    return { cidr, entry, chain };
  });
  for (const { cidr, entry, chain } of chains) {
    if (parents.has(entry)) reading.warn(entry.at, `${cidr} holds other networks, so it only passes its settings on.`);
    else {
      const settings = networkSettingsOf(reading, database.options(chain));
      reading.addNetwork({ cidr, name: first(entry, 'ipnet'), mode: 'reserved', ...settings, ...entry.at });
    }
  }
  const hosts = entries.filter((entry) => entry.attributes.has('ether') && !networks.has(entry));
  for (const entry of hosts) readHost(reading, database, entry, parents);
  for (const entry of entries) {
    if (!networks.has(entry) && !entry.attributes.has('ether')) {
      if (!database.consulted.has(entry))
        reading.warn(entry.at, 'An entry that is neither an IPv4 network nor has an "ether" is left out.');
      continue;
    }
    for (const [name, { at }] of entry.attributes)
      if (!READ.has(name) && !OPTIONS.has(name)) reading.leaveOut(at, name);
  }
}

function readHost(reading: Reading, database: Database, entry: Entry, parents: Set<Entry>): void {
  const { at } = entry;
  const ether = entry.attributes.get('ether') ?? { values: [], at };
  const wrongMac = ether.values.find((value) => !readMac(value));
  if (wrongMac !== undefined) return reading.error(ether.at, notAMac(wrongMac));
  const wrongAddress = addressesOf(entry).find((value) => !isIpv4(value) && !value.includes(':'));
  if (wrongAddress !== undefined) return reading.error(at, notAnAddress(wrongAddress));
  const address = addressesOf(entry).find(isIpv4) ?? null;
  if (addressesOf(entry).length > (address ? 1 : 0))
    reading.warn(at, "Only a system's first IPv4 address is reserved.");

  const networks = address ? database.around(address) : [];
  const chain = [entry, ...networks];
  const imported = networks[0] !== undefined && !parents.has(networks[0]);
  const mask = first(entry, 'ipmask');
  const cidr = address && mask && !imported && cidrOf(address, maskOf(mask, address));
  if (cidr && !reading.hasNetwork(cidr)) reading.addNetwork({ cidr, mode: 'reserved', ...at });
  else if (mask && !cidr) reading.leaveOut(at, 'ipmask', "a machine is sent its network's");

  const name = first(entry, 'sys') ?? first(entry, 'dom') ?? null;
  const options = database.options(imported ? [entry] : chain);
  const domain = /\.(.+)/.exec(first(entry, 'dom') ?? '')?.[1];
  if (domain) options.push({ name: 'dom', code: Code.domain, values: [domain], at });
  const plan9 = { fs: database.server(chain, 'fs'), auth: database.server(chain, 'auth') };
  const dhcp = { ...machineSettingsOf(reading, name, options).dhcp, ...((plan9.fs ?? plan9.auth) && { plan9 }) };
  const given = ether.values.flatMap((value) => readMac(value) ?? []);
  const macs = reading.addMachine({ name, macs: given, address, ...(Object.keys(dhcp).length > 0 && { dhcp }), ...at });
  const file = lookUp(chain, 'bootf');
  const server = database.server(chain, 'tftp') ?? undefined;
  if (file?.values[0]) reading.addBoot({ macs }, [{ file: file.values[0], server, when: ALWAYS, at: file.at }]);
}
