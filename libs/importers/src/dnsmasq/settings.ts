// The lines of a dnsmasq configuration, with what it includes.
import type { Origin } from '../imported.ts';
import { follow } from '../includes.ts';
import { readEthers } from '../ethers.ts';
import type { Reading } from '../reading.ts';
import { linesOf, type Source, splitOutsideQuotes, unquote } from '../text.ts';

export interface Setting {
  key: string;
  fields: string[];
  at: Origin;
}

/** Files whose lines are the values of one setting. */
const VALUE_FILES = new Map([
  ['dhcp-hostsfile', 'dhcp-host'],
  ['dhcp-hostsdir', 'dhcp-host'],
  ['dhcp-optsfile', 'dhcp-option'],
  ['dhcp-optsdir', 'dhcp-option'],
]);

/** A `#` within a word negates a tag, or starts a port. */
function withoutComment(line: string): string {
  let quoted = false;
  for (let at = 0; at < line.length; at++) {
    if (line[at] === '"') quoted = !quoted;
    if (line[at] === '#' && !quoted && (at === 0 || /\s/.test(line.charAt(at - 1)))) return line.slice(0, at).trim();
  }
  return line.trim();
}

export async function settingsIn(
  reading: Reading,
  source: Source,
  into: Setting[] = [],
  only?: string,
): Promise<Setting[]> {
  for (const [raw, at] of linesOf(source)) {
    const line = withoutComment(raw);
    if (line === '') continue;
    const named = only ? undefined : /^(?:--)?([a-z][a-z\d-]*)\s*(?:=|$)/i.exec(line);
    // A hosts file can be given on its own.
    const key = named?.[1]?.toLowerCase() ?? only ?? (/^[^=]*[,:][^=]*$/.test(line) ? 'dhcp-host' : undefined);
    const fields = splitOutsideQuotes(line.slice(named?.[0].length ?? 0), ',').map(unquote);
    const [path = '', ...suffixes] = fields;
    if (!key) reading.error(at, 'This line is not a setting. Write it as name=value, or put # in front.');
    else if (key === 'read-ethers')
      for (const file of await follow(reading, { from: source, at, path: '/etc/ethers', optional: true }))
        readEthers(reading, file);
    else if (key === 'conf-file' || key === 'conf-dir' || VALUE_FILES.has(key)) {
      for (const file of await follow(reading, { from: source, at, path }))
        if (isChosen(file.file ?? '', suffixes)) await settingsIn(reading, file, into, VALUE_FILES.get(key));
    } else into.push({ key, fields, at });
  }
  return into;
}

/** After a folder, `.bak` skips such files, and `*.conf` reads only those. */
function isChosen(name: string, suffixes: string[]): boolean {
  const wanted = suffixes.filter((suffix) => suffix.startsWith('*'));
  if (suffixes.some((suffix) => suffix && name.endsWith(suffix))) return false;
  return wanted.length === 0 || wanted.some((suffix) => name.endsWith(suffix.slice(1)));
}

export const tagsIn = (fields: string[], prefix: RegExp): string[] =>
  fields.filter((field) => prefix.test(field)).map((field) => field.slice(4));

export const SETS = /^(?:set|net):/;
export const NEEDS = /^(?:tag|net):/;
export const untagged = (fields: string[]): string[] => fields.filter((field) => !/^(?:set|net|tag):/.test(field));

const UNITS: Record<string, number> = { '': 1, s: 1, m: 60, h: 3600, d: 86_400, w: 604_800 };
const SHORTEST_LEASE = 120;

export function leaseSecondsIn(field: string): number | undefined {
  if (field === 'infinite') return Infinity;
  const [, count, unit = ''] = /^(\d+)([smhdw]?)$/i.exec(field) ?? [];
  return count ? Math.max(SHORTEST_LEASE, Number(count) * (UNITS[unit.toLowerCase()] ?? 1)) : undefined;
}
