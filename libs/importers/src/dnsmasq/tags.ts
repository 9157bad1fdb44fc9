// dnsmasq chooses options and boot files by tags, which hosts, ranges and what a client says about itself can set.
import type { When } from '../boot-plan.ts';
import type { Reading } from '../reading.ts';
import { NEEDS, SETS, type Setting, tagsIn, untagged } from './settings.ts';

export const needsOf = ({ key, fields }: Setting): { tag: string; negated: boolean }[] =>
  (key === 'dhcp-ignore' ? fields.map((field) => field.replace(NEEDS, '')) : tagsIn(fields, NEEDS)).map((tag) => ({
    tag: tag.replace(/^[!#]/, ''),
    negated: /^[!#]/.test(tag),
  }));

function testOf({ key, fields }: Setting): When | undefined {
  const [first = '', second] = fields.slice(1);
  if (key === 'dhcp-userclass') return first === 'iPXE' ? ({ ipxe }) => ipxe : undefined;
  if (key === 'dhcp-vendorclass') return ({ vendorClass }) => vendorClass.includes(first);
  if (/^(?:93|option:client-arch)$/.test(first))
    return ({ architecture }) =>
      architecture !== undefined && (second === undefined || architecture === Number(second));
  if (/^(?:60|option:vendor-class)$/.test(first)) return ({ vendorClass }) => vendorClass.includes(second ?? '');
  if (first === '175' || (/^(?:77|option:user-class)$/.test(first) && second === 'iPXE')) return ({ ipxe }) => ipxe;
  return undefined;
}

export class Tags {
  /** Those that depend on the kind of client. */
  private readonly tests = new Map<string, When[]>();
  /** Those that a host or a range sets. */
  private readonly plain = new Set(['known']);
  /** Those that something sets which is not understood. */
  private readonly doubtful = new Set<string>();

  constructor(reading: Reading, settings: Setting[]) {
    for (const setting of settings) {
      const { key, fields, at } = setting;
      if (key === 'dhcp-host' || key === 'dhcp-range') for (const tag of tagsIn(fields, SETS)) this.plain.add(tag);
      if (key === 'dhcp-range') this.plain.add(oldRangeTag(setting) ?? 'known');
      if (!Tags.defines(key)) continue;
      const tag = (fields[0] ?? '').replace(SETS, '');
      const test = /^dhcp-(?:match|userclass|vendorclass)$/.test(key) ? testOf(setting) : undefined;
      if (test) this.tests.set(tag, [...(this.tests.get(tag) ?? []).slice(-50), test]);
      else {
        this.doubtful.add(tag);
        reading.leaveOut(at, key, 'only tags for the architecture, the vendor class and iPXE are understood');
      }
    }
  }

  static defines(key: string): boolean {
    return /^(?:dhcp-(?:match|userclass|vendorclass|mac|circuitid|remoteid|subscrid|name-match)|tag-if)$/.test(key);
  }

  /** An interface's name is a tag too, so one that nothing sets cannot be taken to be unset. */
  understands(setting: Setting): boolean {
    return needsOf(setting).every(({ tag }) => !this.doubtful.has(tag) && (this.tests.has(tag) || this.plain.has(tag)));
  }

  dependsOnClient(setting: Setting): boolean {
    return needsOf(setting).some(({ tag }) => this.tests.has(tag));
  }

  /** For a client that has the plain tags `set`. Undefined if those rule it out. */
  when(setting: Setting, set: string[]): When | undefined {
    const needs = needsOf(setting);
    if (needs.some(({ tag, negated }) => !this.tests.has(tag) && set.includes(tag) === negated)) return undefined;
    return (client) => needs.every(({ tag, negated }) => this.tests.get(tag)?.some((test) => test(client)) !== negated);
  }
}

/** In `dhcp-range=lan,192.0.2.10,…` the first word is a tag. */
export const oldRangeTag = ({ fields }: Setting): string | undefined =>
  untagged(fields)
    .slice(0, 1)
    .find((field) => /^[a-z][\w.-]*$/i.test(field));
