import type { Match } from '@bootline/contract';
import { inOtherByteOrder } from '@bootline/pxe';
import type { BootChoice } from '../boot-plan.ts';
import { Code, type GivenOption, networkSettingsOf } from '../dhcp-options.ts';
import type { ImportedMachine, Origin } from '../imported.ts';
import type { Reading } from '../reading.ts';
import type { Source } from '../text.ts';
import { addressAfter, cidrAround, cidrOf, guessedMask } from '../values.ts';
import { type MacEntry, parseSettings, type PybootdSettings } from './settings.ts';

const DEFAULT_POOL_COUNT = 10;
const MOST_UUIDS = 20_000;
const CARRIED = /^bootpd\.(?:pool_start|pool_count|netmask|gateway|dns|domain|lease_time|access|boot_file)$/;
const RUNNING = 'it is about running pybootd, and an import brings only machines, the network and boot files';

export function readPybootd(reading: Reading, source: Source): void {
  const { settings, origins } = parseSettings(reading, source);
  for (const [key, at] of origins) if (!CARRIED.test(key)) reading.leaveOut(at, key, RUNNING);
  for (const at of settings.filters) reading.leaveOut(at, 'filters', RUNNING);
  for (const at of settings.buggyClients)
    reading.leaveOut(at, 'buggy_clients', 'Bootline broadcasts to 255.255.255.255 anyway');
  // pybootd prints a UUID's bytes in the order of the packet.
  for (const entry of settings.uuids) {
    entry.uuid = inOtherByteOrder(entry.uuid);
    reading.warn(
      entry,
      "The bytes of this UUID's first three fields are reversed, to be as the machine itself shows it.",
    );
  }
  addMachines(reading, settings);
  const cidr = addNetwork(reading, settings, (key) => origins.get(`bootpd.${key}`) ?? {});

  const choices = settings.bootFiles
    .map(({ architecture: code, name, line }) => ({ code, file: name, at: { line } }))
    .sort((a, b) => Number(a.code !== null) - Number(b.code !== null))
    .map(({ code, ...choice }): BootChoice => ({
      ...choice,
      when: ({ architecture }) => code === null || architecture === code,
    }));
  const at = origins.get('bootpd.access') ?? {};
  const { access } = settings.bootpd;
  if (access === 'http')
    reading.warn(at, 'An outside service decides who boots, so no boot file is given to anyone here.');
  else if (!access) reading.addBoot(cidr ? { networks: [cidr] } : {}, choices);
  else
    for (const match of access === 'mac' ? allowedMacs(reading, settings) : allowedUuids(settings))
      reading.addBoot(match, choices);
  if (access === 'http') for (const choice of choices) reading.boot.addBootFile(choice);
}

function addMachines(reading: Reading, { macs, staticDhcp, uuids }: PybootdSettings): void {
  const reserved = new Set(staticDhcp.map(({ mac }) => mac));
  const machines: ImportedMachine[] = [
    ...macs
      .filter(({ mac, ignoredBits }) => ignoredBits === 0 && !reserved.has(mac))
      .map(({ mac, line }) => ({ name: null, macs: [mac], address: null, line })),
    ...staticDhcp.map(({ mac, address, line }) => ({ name: null, macs: [mac], address, line })),
    ...uuids.map(({ uuid, line }) => ({ name: null, macs: [], address: null, uuid, line })),
  ];
  for (const machine of machines.sort((a, b) => (a.line ?? 0) - (b.line ?? 0))) reading.addMachine(machine);
}

function addNetwork(
  reading: Reading,
  { bootpd }: PybootdSettings,
  originOf: (key: string) => Origin,
): string | undefined {
  const {
    poolStart: first,
    poolCount = DEFAULT_POOL_COUNT,
    netmask,
    gateway,
    dns,
    domain,
    leaseSeconds,
    access,
  } = bootpd;
  const at = originOf('pool_start');
  if (!first) {
    if (!at.line) reading.warn(at, 'There is no pool_start in [bootpd], so no network is imported.');
    return undefined;
  }
  const last = addressAfter(first, Math.max(0, poolCount - 1));
  const cidr = netmask ? cidrOf(first, netmask) : cidrAround(first, last);
  if (!cidr) reading.error(originOf('netmask'), 'This is not a netmask. Write it as 255.255.255.0.');
  if (!cidr) return undefined;
  if (!netmask) reading.warn(at, guessedMask(cidr));
  if (access)
    reading.warn(originOf('access'), 'Access decides who may boot. The pool gives an address to anyone who asks.');
  const given: [string, number, string[] | undefined][] = [
    ['gateway', Code.router, gateway ? [gateway] : undefined],
    ['dns', Code.dns, dns],
    ['domain', Code.domain, domain ? [domain] : undefined],
  ];
  const options = given.flatMap(([name, code, values]): GivenOption | [] =>
    values ? { name, code, values, at: originOf(name) } : [],
  );
  const settings = { ...networkSettingsOf(reading, options), ...(leaseSeconds !== undefined && { leaseSeconds }) };
  reading.addNetwork({ cidr, mode: 'reserved', ...settings, ...at }, poolCount > 0 ? [{ first, last, ...at }] : []);
  return cidr;
}

/** A rule knows prefixes of whole bytes. `wider` rounds to the prefix that holds the mask, and not to none. */
function prefixOf({ mac, ignoredBits }: MacEntry, wider: boolean): string | undefined {
  const bytes = Math.floor((48 - ignoredBits) / 8);
  return bytes > 0 && (wider || ignoredBits % 8 === 0) ? `${mac.slice(0, bytes * 3)}*` : undefined;
}

/** In pybootd an exact entry wins, and then the first mask. Here a refusal always wins, which errs towards not booting. */
function allowedMacs(reading: Reading, { macs, staticDhcp }: PybootdSettings): Match[] {
  const exact = new Map(staticDhcp.map(({ mac }) => [mac, true]));
  for (const { mac, enabled, ignoredBits } of macs) if (ignoredBits === 0) exact.set(mac, enabled);
  const allowed = [...exact].filter(([, enabled]) => enabled).map(([mac]) => mac);
  const masks = macs.filter(({ ignoredBits }) => ignoredBits > 0);
  const lastAllowing = masks.findLastIndex(({ enabled }) => enabled);
  for (const { mac, enabled, ignoredBits, line } of macs)
    if (ignoredBits === 0 && !enabled) reading.boot.deny({ line }, { macs: [mac] });
  for (const [index, mask] of masks.entries()) {
    // Whoever is not allowed is refused anyway.
    if (!mask.enabled && index > lastAllowing) continue;
    const prefix = prefixOf(mask, !mask.enabled);
    if (!prefix) reading.warn(mask, 'This mask is left out: a rule takes a prefix of one to five whole bytes.');
    else if (mask.enabled) allowed.push(prefix);
    else {
      reading.boot.deny({ line: mask.line }, { macs: [prefix] });
      reading.warn(mask, `${prefix} is refused, even where another line allows a machine in it.`);
    }
  }
  return [{ macs: allowed }];
}

function allowedUuids({ uuids }: PybootdSettings): Match[] {
  const allowed = uuids.filter(({ enabled }) => enabled).map(({ uuid }) => uuid);
  return Array.from({ length: Math.ceil(allowed.length / MOST_UUIDS) }, (_, index) => ({
    uuids: allowed.slice(index * MOST_UUIDS, (index + 1) * MOST_UUIDS),
  }));
}
