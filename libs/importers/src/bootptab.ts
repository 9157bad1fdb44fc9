// bootptab(5): `name:tag=value:…`, where `tc=` takes the tags that an entry lacks from another entry.
import { ALWAYS } from './boot-plan.ts';
import { type GivenOption, machineSettingsOf } from './dhcp-options.ts';
import type { Origin } from './imported.ts';
import { Refusal } from './problems.ts';
import type { Reading } from './reading.ts';
import { linesOf, quote, type Source, splitOutsideQuotes, unquote } from './text.ts';
import { cidrOf, isIpv4, looksLikeIpv4, notAMac, notAnAddress, readMac } from './values.ts';

const OPTIONS = new Map(
  Object.entries({ gw: 3, ts: 4, ds: 6, lg: 7, lp: 9, dn: 15, sw: 16, rp: 17, yd: 40, ys: 41, nt: 42 }),
);
/** `hn` asks for the host name, which is always sent. */
const READ = new Set(['ha', 'ht', 'ip', 'sm', 'bf', 'hd', 'sa', 'hn']);
const MOST_TAGS = 300;

type Tags = Map<string, { value: string; at: Origin }>;
type Field = [text: string, at: Origin];

function* entriesOf(source: Source): Generator<Field[]> {
  let fields: Field[] = [];
  for (const [raw, at] of linesOf(source)) {
    const line = raw.trim();
    if (line.startsWith('#')) continue;
    const continued = line.endsWith('\\');
    // bootpd wants a MAC address without colons, but people write them.
    const text = (continued ? line.slice(0, -1) : line).replace(
      /\bha=((?:[\da-f]{1,2}:){5}[\da-f]{1,2})(?=:|$)/i,
      'ha="$1"',
    );
    for (const field of splitOutsideQuotes(text, ':')) if (field) fields.push([field, at]);
    if (continued || fields.length === 0) continue;
    yield fields;
    fields = [];
  }
  if (fields.length > 0) yield fields;
}

export function readBootptab(reading: Reading, source: Source): void {
  const entries = new Map<string, Tags>();
  const unused = new Map<string, Origin>();
  for (const [[name, at] = ['', {}], ...fields] of entriesOf(source)) {
    if (name.includes('=')) {
      reading.error(at, 'This entry has no name. If it continues the line above, end that one with a backslash.');
      continue;
    }
    const tags: Tags = new Map();
    for (const [field, at] of fields) {
      const tag = field.replace(/\s*[=@].*/s, '');
      const value = field.includes('=') ? unquote(field.slice(field.indexOf('=') + 1).trim()) : '';
      const template = tag === 'tc' ? entries.get(value) : undefined;
      if (template) {
        unused.delete(value);
        for (const [key, given] of template) if (!tags.has(key)) tags.set(key, given);
      } else if (tag === 'tc') reading.error(at, `There is no entry ${quote(value)} above this line.`);
      else if (field === `${tag}@`) tags.delete(tag);
      else tags.set(tag, { value, at });
      if (tags.size > MOST_TAGS) throw new Refusal(`An entry has more than ${MOST_TAGS} tags.`, at);
    }
    entries.set(name, tags);
    if (tags.has('ha') && !name.startsWith('.')) readHost(reading, name, tags, at);
    else unused.set(name, at);
  }
  for (const at of unused.values()) reading.warn(at, 'An entry without "ha", which no other refers to, is left out.');
}

function readHost(reading: Reading, name: string, tags: Tags, at: Origin): void {
  const [ha, ht, ip, sm, bf, hd, sa] = ['ha', 'ht', 'ip', 'sm', 'bf', 'hd', 'sa'].map((tag) => tags.get(tag));
  if (ht && !/^(?:1|6|ether(?:net)?|ieee802|tr|token-ring)$/i.test(ht.value))
    return reading.warn(at, 'A host that is not on Ethernet is left out.');
  const mac = readMac(ha?.value ?? '') ?? readMac(ha?.value.replaceAll('.', '') ?? '');
  if (!mac) return reading.error(ha?.at ?? at, notAMac(ha?.value ?? ''));
  const address = ip && isIpv4(ip.value) ? ip.value : null;
  if (ip && !address && looksLikeIpv4(ip.value)) return reading.error(ip.at, notAnAddress(ip.value));
  if (!address)
    reading.warn(at, 'bootpd looks up the address of a host without a numeric "ip". Write it to reserve it.');

  const options: GivenOption[] = [];
  for (const [tag, { value, at }] of tags) {
    const generic = /^T\d+$/.test(tag);
    const code = generic ? Number(tag.slice(1)) : OPTIONS.get(tag);
    const type = /^(?:0x)?(?:[\da-f]{2})+$/i.test(value.slice(0, 2000)) ? 'hex' : 'text';
    if (generic) options.push({ name: tag, code, values: [value], type, at });
    else if (code) options.push({ name: tag, code, values: tag === 'rp' ? [value] : value.split(/[\s,]+/), at });
    else if (!READ.has(tag)) reading.leaveOut(at, tag);
  }
  const macs = reading.addMachine({ name, macs: [mac], address, ...machineSettingsOf(reading, name, options), ...at });
  const cidr = address && sm && cidrOf(address, sm.value);
  if (cidr && !reading.hasNetwork(cidr)) reading.addNetwork({ cidr, mode: 'reserved', ...sm.at });
  else if (sm && !cidr) reading.leaveOut(sm.at, 'sm', 'it needs a dotted netmask and an address');
  if (!bf?.value) return;
  const file = hd?.value && !bf.value.startsWith('/') ? `${hd.value.replace(/\/$/, '')}/${bf.value}` : bf.value;
  reading.addBoot({ macs }, [{ file, server: sa?.value, when: ALWAYS, at: bf.at }]);
}
