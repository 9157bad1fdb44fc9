import type { HostFileFormat } from './imported.ts';
import { sniffDelimiter } from './table/csv.ts';
import { readMac } from './values.ts';

const LINES_SAMPLED = 2000;
const LONGEST_LINE = 500;

type TextFormat = Exclude<HostFileFormat, 'xlsx' | 'csv' | 'dhcpd-leases'>;

/** Lines that hardly any other format has. The format with the most of them wins. */
const TELLTALES: Record<TextFormat, (line: string) => boolean> = {
  kea: (line) => /"(?:Dhcp[46]|subnet4|hw-address|reservations)"\s*:/.test(line),
  tinkerbell: (line) => /\bapiVersion"?:\s*["']?tinkerbell\.org\/|\bkind"?:\s*["']?Hardware(?:List)?\b/.test(line),
  smee: (line) => /(?:^|[\s{,])["']?(?:ipAddress|subnetMask)["']?\s*:/i.test(line),
  pybootd: (line) =>
    /^\[(?:bootpd?|bootfile|static_dhcp|buggy_clients|mac|uuid|tftpd)\]|^pool_start\s*[=:]/i.test(line),
  dhcpd: (line) =>
    /(?:^|[{;]\s*)(?:(?:host|lease|class|shared-network)\s+[^\s{]+\s*\{|(?:group|pool)\s*\{|subnet\s+\S+\s+netmask\s|hardware\s+ethernet\s|(?:option|fixed-address|range|filename|next-server|include|default-lease-time|authoring-byte-order)\s[^;]*;)/i.test(
      line,
    ),
  dnsmasq: (line) =>
    /^(?:(?:dhcp-[a-z-]+|pxe-(?:service|prompt)|conf-(?:dir|file)|tftp-root)\s*=|(?:enable-tftp|read-ethers|dhcp-authoritative)$)/.test(
      line,
    ) ||
    // A line of a dhcp-hostsfile.
    (/(?:^|,)\s*(?:(?:set|tag|net|id):[^\s,]+|\d+[mhdw]|infinite|ignore)\s*(?:,|$)/.test(line) &&
      /^[^\s"]+$/.test(line.replace(/, +/g, ',')) &&
      line.split(',').some(readMac)),
  bootptab: (line) => /:\s*(?:ha|tc|ht|sm|bf|hd)=/.test(line),
  ndb: (line) => /(?:^|\s)(?:ether=[\da-f:]{12}|ipnet=|sys=\S|ipmask=|database=$)/i.test(line),
  pxelinux: (line) =>
    /^(?:(?:label|kernel|linux|localboot|ui|default|include)\s+[^\s,;|]+$|append\s+[^\s,;|]|menu\s+(?:label|title|begin)\s)/i.test(
      line,
    ),
  ethers: (line) => {
    const [mac = '', ...rest] = line.replace(/#.*/, '').trim().split(/\s+/);
    return rest.length === 1 && /^[\w.-]+$/.test(rest[0] ?? '') && readMac(mac) !== undefined;
  },
};

/** Formats that can pass for a table, so that a header row decides against them. */
const LIKE_A_TABLE = new Set<string>(['ethers', 'dnsmasq']);

/** `dhcpd` stands for its leases file too. */
export function detectFormat(text: string, name = ''): HostFileFormat | undefined {
  const lines: string[] = [];
  for (const [line] of text.matchAll(/[^\n]+/g)) {
    const content = line.trim().slice(0, LONGEST_LINE);
    if (content && !/^(?:#|;|\/\/)/.test(content) && lines.push(content) >= LINES_SAMPLED) break;
  }
  const [best] = (Object.keys(TELLTALES) as TextFormat[])
    .map((format) => ({ format, hits: lines.filter(TELLTALES[format]).length }))
    .sort((a, b) => b.hits - a.hits);
  const namedTable = /\.[ct]sv$/i.test(name);
  const delimiter = sniffDelimiter(text);
  const header = (line: string): boolean => /(?:^|[\s,;|"])mac(?:$|[\s,;|"_-]|add)/i.test(line) && !/[=:{[]/.test(line);
  const table = delimiter !== undefined && lines.slice(0, 20).some(header) && delimiter !== ' ';
  if (best && best.hits > 0) {
    // A note in one cell of a large table can read like a setting.
    const stray = table && best.hits * 2 <= lines.length;
    const tabular = LIKE_A_TABLE.has(best.format) && delimiter !== undefined && (namedTable || header(lines[0] ?? ''));
    if (!stray && !tabular) return best.format;
  }
  return delimiter !== undefined || namedTable ? 'csv' : undefined;
}
