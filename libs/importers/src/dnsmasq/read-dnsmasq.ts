import { machineSettingsOf, networkSettingsOf } from '../dhcp-options.ts';
import type { ImportedNetwork } from '../imported.ts';
import { Refusal } from '../problems.ts';
import type { Range, Reading } from '../reading.ts';
import type { Source } from '../text.ts';
import { cidrAround, cidrOf, guessedMask, isIpv4, notAnAddress } from '../values.ts';
import { readHost } from './host.ts';
import { isOffer, Offering } from './offering.ts';
import { leaseSecondsIn, SETS, type Setting, settingsIn, tagsIn, untagged } from './settings.ts';
import { oldRangeTag, Tags } from './tags.ts';

const MOST_IGNORES = 100;
const DEFAULT_LEASE = 3600;
const DNS =
  /^(?:address|server|local|cname|[a-z]+-record|srv-host|mx-host|no-(?:hosts|resolv|poll)|addn-hosts|expand-hosts|domain-needed|bogus-priv|cache-size|resolv-file|log-queries)$/;
const INSTEAD = new Map([
  ['tftp-root', 'give that folder to --tftp-root'],
  ['enable-tftp', 'Bootline serves TFTP anyway'],
  ['interface', 'give it to --interface'],
]);

export async function readDnsmasq(reading: Reading, source: Source): Promise<void> {
  const settings = await settingsIn(reading, source);
  const tags = new Tags(reading, settings);
  const offering = new Offering(
    reading,
    tags,
    settings.filter(({ key }) => isOffer(key)),
  );
  const ignores = settings.filter(({ key }) => key === 'dhcp-ignore');
  if (ignores.length > MOST_IGNORES) throw new Refusal(`The file has more than ${MOST_IGNORES} dhcp-ignore lines.`);
  // A line that cannot be worked out might keep anyone from booting.
  const unclear = ignores.filter((line) => !tags.understands(line) || tags.dependsOnClient(line));
  for (const { at } of unclear)
    reading.warn(at, 'Whom this ignores cannot be worked out, so no pool or boot file is carried over.');
  const ignored = (set: string[]): boolean => unclear.length > 0 || ignores.some((line) => tags.when(line, set));
  const knownOnly = ignored([]);

  const subnets = new Map<string, Subnet>();
  for (const setting of settings) {
    const { key, at } = setting;
    if (key === 'dhcp-range') readRange(reading, setting, subnets, knownOnly);
    else if (DNS.test(key)) reading.leaveOut(at, key, 'Bootline is not a DNS server');
    else if (key !== 'dhcp-host' && key !== 'dhcp-ignore' && !Tags.defines(key) && !isOffer(key))
      reading.leaveOut(at, key, INSTEAD.get(key));
  }
  for (const { network, ranges, set } of subnets.values()) {
    const options = network.mode === 'proxy' ? {} : networkSettingsOf(reading, offering.options(set));
    if (network.mode !== 'proxy' && options.router === undefined)
      reading.warn(
        network,
        "dnsmasq names itself as the router and the DNS server by default. Set this network's, if it needs them.",
      );
    reading.addNetwork({ ...network, ...options }, ranges);
    if (!knownOnly && !ignored(set)) offering.boot({ networks: [network.cidr] }, set);
  }
  if (subnets.size === 0 && !knownOnly) offering.boot({}, []);

  for (const setting of settings.filter(({ key }) => key === 'dhcp-host')) {
    const machine = readHost(reading, setting);
    if (!machine) continue;
    const set = ['known', ...(machine.labels ?? [])];
    const own = offering.mentions(set);
    const dhcp = own || subnets.size === 0 ? offering.options(set, subnets.size > 0) : [];
    const macs = reading.addMachine({ ...machine, ...machineSettingsOf(reading, machine.name, dhcp) });
    if (setting.fields.includes('ignore') || (unclear.length === 0 && ignored(set)))
      reading.boot.deny(setting.at, { macs });
    else if ((own || knownOnly) && unclear.length === 0) offering.boot({ macs }, set);
  }
  offering.reportUnused();
}

interface Subnet {
  network: ImportedNetwork;
  ranges: Range[];
  set: string[];
}

function readRange(reading: Reading, setting: Setting, subnets: Map<string, Subnet>, knownOnly: boolean): void {
  const { fields, at, key } = setting;
  const oldTag = oldRangeTag(setting);
  const [first = '', second = '', ...rest] = untagged(fields)
    .filter((field) => !field.startsWith('interface:'))
    .slice(oldTag ? 1 : 0);
  if (first.includes(':')) return reading.leaveOut(at, key, 'Bootline hands out no IPv6 addresses');
  if (second === '')
    return reading.error(at, 'Write a range as FIRST,LAST, ADDRESS,static or ADDRESS,proxy, unquoted.');
  const pooled = second !== 'proxy' && second !== 'static';
  const wrong = (pooled ? [first, second] : [first]).find((address) => !isIpv4(address));
  if (wrong !== undefined) return reading.error(at, notAnAddress(wrong));
  const mask = rest.find((field) => field.includes('.'));
  const cidr = mask ? cidrOf(first, mask) : cidrAround(first, pooled ? second : first);
  if (!cidr) return reading.error(at, 'The netmask of this range is not one. Write it as 255.255.255.0.');
  if (!mask) reading.warn(at, guessedMask(cidr));
  const leaseSeconds = rest.map(leaseSecondsIn).find(Boolean) ?? DEFAULT_LEASE;
  const mode = second === 'proxy' ? ({ mode: 'proxy' } as const) : ({ mode: 'reserved', leaseSeconds } as const);
  const subnet = subnets.get(cidr) ?? { network: { cidr, ...mode, ...at }, ranges: [], set: [] };
  subnets.set(cidr, subnet);
  for (const tag of [...tagsIn(fields, SETS), ...(oldTag ? [oldTag] : [])]) subnet.set.push(tag);
  if (!pooled) return;
  if (knownOnly || fields.some((field) => field.startsWith('tag:')))
    reading.warn(at, 'This range is left out: it is for some clients only, and a pool in Bootline is for all.');
  else subnet.ranges.push({ first, last: second, ...at });
}
