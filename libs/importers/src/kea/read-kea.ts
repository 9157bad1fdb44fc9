import { formatIpv4, parseCidr } from '@bootline/dhcp';
import { hostsOf } from '@bootline/dhcp/internal';
import { ALWAYS, type BootChoice, type When } from '../boot-plan.ts';
import {
  BOOT_FILE,
  type GivenOption,
  machineSettingsOf,
  networkSettingsOf,
  optionCode,
  TFTP_SERVER,
} from '../dhcp-options.ts';
import { conditionOf, UNKNOWN_CONDITION } from '../dhcpd/conditions.ts';
import { Refusal } from '../problems.ts';
import type { Range, Reading } from '../reading.ts';
import { quote, type Source } from '../text.ts';
import { cidrOf, isIpv4, notAMac, notAnAddress, readMac } from '../values.ts';
import { parseKea, type Value } from './document.ts';

const MOST_INHERITED = 500;

interface Scope {
  options: GivenOption[];
  boot: BootChoice[];
  /** A class's `boot-file-name` beats a subnet's, although its option 67 does not. */
  classFiles?: BootChoice[];
  server?: string;
  leaseSeconds?: number;
}

const NOTHING: Scope = { options: [], boot: [] };

/** An object whose fields are taken one by one, so that the rest can be reported. */
class Block {
  private readonly fields: Map<string, Value>;

  constructor(value: Value) {
    this.fields = value.fields;
  }

  take(key: string): Value | undefined {
    const value = this.fields.get(key);
    this.fields.delete(key);
    return value;
  }

  list(key: string): Value[] {
    return this.take(key)?.items ?? [];
  }

  /** Kea's own output spells out every field that is not set, as an empty one. */
  reportRest(reading: Reading): void {
    for (const [key, value] of this.fields) {
      const empty = value.text === '' && value.fields.size === 0 && value.items.every((item) => item === value);
      if (!empty && key !== 'comment' && key !== 'id') reading.leaveOut(value.at, key);
    }
  }
}

export async function readKea(reading: Reading, source: Source): Promise<void> {
  const root = await parseKea(reading, source);
  // The answer to `config-get` wraps the configuration.
  const top = new Block(root.items[0]?.fields.get('arguments') ?? root);
  const dhcp4 = top.take('Dhcp4');
  if (dhcp4) readLevel(reading, new Block(dhcp4), NOTHING);
  else if (top.take('Dhcp6'))
    throw new Refusal('This configures DHCPv6, and Bootline hands out no IPv6 addresses. Give kea-dhcp4.conf.');
  // What is left is a file that is meant to be included.
  else if (root.fields.has('subnet4') || root.fields.has('reservations')) return readLevel(reading, top, NOTHING);
  else
    for (const item of root.items) (item.fields.has('subnet') ? readSubnet : readReservation)(reading, item, NOTHING);
  if (dhcp4) top.reportRest(reading);
}

function scopeOf(reading: Reading, block: Block, outer: Scope, when: When = ALWAYS): Scope {
  const scope = { ...outer, options: [...outer.options], boot: [...outer.boot] };
  const server = block.take('next-server')?.text;
  if (server && server !== '0.0.0.0') scope.server = server;
  const file = block.take('boot-file-name');
  if (file?.text) scope.boot.push({ file: file.text, when, at: file.at }, ...(outer.classFiles ?? []));
  for (const item of block.list('option-data')) {
    const { fields, at } = item;
    const [name = '', number, data = '', space] = ['name', 'code', 'data', 'space'].map((key) => fields.get(key)?.text);
    const code = Number(number) || optionCode(name);
    const plain = fields.get('csv-format')?.text !== 'false' && fields.get('never-send')?.text !== 'true';
    const label = name || `option ${code ?? ''}`;
    if ((space && space !== 'dhcp4') || !plain || fields.has('client-classes'))
      reading.leaveOut(at, label, 'it is raw, conditional or in another option space. Add it as a custom option');
    else if (code === BOOT_FILE) scope.boot.push({ file: valuesIn(data).join(','), when, at });
    else if (code === TFTP_SERVER) scope.server = data;
    else if (when !== ALWAYS) reading.leaveOut(at, label, 'a class counts only for its boot file');
    else scope.options.push({ name: label, code, values: valuesIn(data), at });
  }
  if (scope.options.length + scope.boot.length > MOST_INHERITED)
    throw new Refusal(`More than ${MOST_INHERITED} options apply to one block.`, scope.options.at(-1)?.at);
  return scope;
}

const valuesIn = (data: string): string[] =>
  data
    .split(/(?<!\\),/)
    .map((value) => value.replaceAll('\\,', ',').trim())
    .filter(Boolean);

const choicesOf = ({ boot, server }: Scope): BootChoice[] => boot.map((choice) => ({ server, ...choice }));

function networkScopeOf(reading: Reading, block: Block, outer: Scope): Scope {
  const seconds = block.take('valid-lifetime')?.text ?? '';
  return { ...scopeOf(reading, block, outer), ...(/^\d+$/.test(seconds) && { leaseSeconds: Number(seconds) }) };
}

/** The top of the file, or a shared network. */
function readLevel(reading: Reading, block: Block, outer: Scope, shared = false): void {
  const scope = networkScopeOf(reading, block, outer);
  // Of the classes that a client is in, the first decides.
  for (const item of block.list(shared ? '' : 'client-classes').reverse()) {
    const inner = new Block(item);
    const name = inner.take('name')?.text ?? '';
    const when = conditionOf(inner.take('test')?.text ?? '');
    const onRequest = ['only-if-required', 'only-in-additional-list'].some((key) => inner.take(key)?.text === 'true');
    if (!when || onRequest) reading.leaveOut(item.at, `class ${name}`, UNKNOWN_CONDITION);
    else {
      const { boot, server } = scopeOf(reading, inner, NOTHING, when);
      const choices = boot.map((choice) => ({ ...choice, ...(server && { server }) }));
      scope.boot.push(...choices);
      if (item.fields.get('boot-file-name')?.text) (scope.classFiles ??= []).push(...choices.slice(0, 1));
      inner.reportRest(reading);
    }
  }
  const [subnets, networks] = [block.list('subnet4'), shared ? [] : block.list('shared-networks')];
  for (const item of block.list('reservations'))
    readReservation(reading, item, subnets.length + networks.length > 0 ? { ...NOTHING, server: scope.server } : scope);
  const limited = isLimited(block);
  for (const item of subnets) readSubnet(reading, item, scope, limited);
  for (const item of networks) readLevel(reading, new Block(item), scope, true);
  block.reportRest(reading);
}

const isLimited = (block: Block): boolean =>
  Boolean(block.take('client-class')?.text) || block.list('client-classes').length > 0;

function readSubnet(reading: Reading, value: Value, outer: Scope, outerLimited = false): void {
  const block = new Block(value);
  const written = block.take('subnet')?.text ?? '';
  const [address = '', prefix = ''] = written.split('/');
  const cidr = cidrOf(address, prefix);
  if (!cidr) return reading.error(value.at, `${quote(written)} is not a subnet; write it as 192.0.2.0/24.`);
  const scope = networkScopeOf(reading, block, outer);
  const limited = isLimited(block) || outerLimited;
  const ranges = block.list('pools').flatMap((item): Range | [] => {
    const pool = new Block(item);
    const text = pool.take('pool')?.text ?? '';
    const whole = parseCidr(text);
    const hosts = hostsOf(parseCidr(cidr) ?? { first: 0, last: 0 });
    const [first = '', last = ''] = whole
      ? [Math.max(whole.first, hosts.first), Math.min(whole.last, hosts.last)].map(formatIpv4)
      : text.split('-').map((part) => part.trim());
    const closed = isLimited(pool) || limited;
    pool.reportRest(reading);
    if (!isIpv4(first) || !isIpv4(last))
      reading.error(item.at, `${quote(text)} is not a pool; write it as 192.0.2.10 - 192.0.2.99.`);
    else if (closed)
      reading.leaveOut(item.at, 'pool', 'it is for some clients only, and a pool in Bootline is for all');
    else return { first, last, ...item.at };
    return [];
  });
  const { leaseSeconds, options, server } = scope;
  const settings = { ...networkSettingsOf(reading, options), ...(leaseSeconds !== undefined && { leaseSeconds }) };
  reading.addNetwork({ cidr, mode: 'reserved', ...settings, ...value.at }, ranges);
  if (!limited) reading.addBoot({ networks: [cidr] }, choicesOf(scope));
  else reading.warn(value.at, 'This subnet is for some classes only, so its boot files are not carried over.');
  for (const item of block.list('reservations')) readReservation(reading, item, { ...NOTHING, server });
  block.reportRest(reading);
}

function readReservation(reading: Reading, value: Value, outer: Scope): void {
  const block = new Block(value);
  const hardware = block.take('hw-address');
  // A client identifier of type 1 is a MAC address.
  const identifier = block.take('client-id')?.text ?? '';
  const mac = readMac(hardware?.text ?? (/^0?1:(?:[^:]+:){5}[^:]+$/.test(identifier) ? identifier : ''));
  if (!mac && hardware) return reading.error(hardware.at, notAMac(hardware.text));
  if (!mac) return reading.warn(value.at, 'A reservation without a MAC address is left out.');
  const given = block.take('ip-address');
  const address = given?.text && given.text !== '0.0.0.0' ? given.text : null;
  if (given && address && !isIpv4(address)) return reading.error(given.at, notAnAddress(address));
  const name = block.take('hostname')?.text.replace(/\.$/, '') || null;
  const labels = block.list('client-classes').map(({ text }) => text);
  // A reservation's own file beats them all.
  const scope = scopeOf(reading, block, { ...outer, classFiles: [] });
  const dhcp = machineSettingsOf(reading, name, scope.options);
  const macs = reading.addMachine({
    name,
    macs: [mac],
    address,
    ...(labels.length > 0 && { labels }),
    ...dhcp,
    ...value.at,
  });
  if (labels.includes('DROP')) reading.boot.deny(value.at, { macs });
  else reading.addBoot({ macs }, choicesOf(scope));
  block.reportRest(reading);
}
