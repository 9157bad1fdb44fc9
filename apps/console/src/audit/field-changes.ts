import { formatBytes, formatCode, formatExactTime } from '../text/format.ts';

export type Names = Record<string, string | undefined>;

/** One field. Each side is a list of texts: empty for no value, and with several for a list. */
export interface FieldChange {
  label: string;
  was: string[];
  now: string[];
}

const LABELS: Record<string, string | undefined> = {
  address: 'Address',
  bmc: 'Controller',
  bmcPasswordSetAt: 'Controller password set',
  bootOnce: 'Boot once',
  bytes: 'Size',
  cidr: 'Subnet',
  cmdline: 'Command line',
  macs: 'MAC addresses',
  nbi: 'Bundle',
};
const BOOKKEEPING = ['id', 'createdAt', 'lastSeenAt', 'modelName', 'clashes', 'howToGet'];
const ID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;
const TIMESTAMP = /^\d{4}-\d\d-\d\dT[\d:.]+(Z|[+-]\d\d:\d\d)$/;

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export function fieldLabel(field: string): string {
  const words = field.replace(/(?<=[a-z])(Id(?=s?$)|At$)/, '').replace(/(?<=[a-z])[A-Z]/g, (start) => ` ${start}`);
  const label = formatCode(words.toLowerCase()).replace(/\b(url|uuid|dns|ntp|mtu|sha256)/gi, (word) =>
    word.toUpperCase(),
  );
  return Object.hasOwn(LABELS, field) ? (LABELS[field] ?? label) : label;
}

/** The fields that differ, down to the leaves, with names for ids. */
export function fieldChanges(before: unknown, after: unknown, names: Names = {}, path: string[] = []): FieldChange[] {
  const [was, now] = [isRecord(before) ? before : {}, isRecord(after) ? after : {}];
  const fields = Object.keys({ ...was, ...now }).filter((field) => !BOOKKEEPING.includes(field));
  return fields.sort(nameFirst).flatMap((field) => {
    const here = [...path, fieldLabel(field)];
    if (isRecord(was[field]) || isRecord(now[field])) return fieldChanges(was[field], now[field], names, here);
    const change = {
      label: here.join(' › '),
      was: texts(was[field], field, names),
      now: texts(now[field], field, names),
    };
    const differs = JSON.stringify(was[field]) !== JSON.stringify(now[field]);
    return differs && change.was.length + change.now.length > 0 ? [change] : [];
  });
}

const nameFirst = (a: string, b: string): number => Number(b === 'name') - Number(a === 'name') || a.localeCompare(b);

function texts(value: unknown, field: string, names: Names): string[] {
  if (Array.isArray(value)) return value.flatMap((item) => texts(item, field, names));
  if (isRecord(value)) {
    const parts = fieldChanges(null, value, names).map(({ label, now }) => `${label}: ${now.join(', ')}`);
    return [parts.join(' · ')];
  }
  if (typeof value === 'boolean') return [value ? 'Yes' : 'No'];
  if (typeof value === 'number') return [field === 'bytes' || field === 'size' ? formatBytes(value) : String(value)];
  if (typeof value !== 'string' || value === '') return [];
  if (ID.test(value) && !/^(uuid|name|label|serial)/.test(field)) return [names[value] ?? 'One that is gone'];
  if (TIMESTAMP.test(value) && !Number.isNaN(Date.parse(value))) return [formatExactTime(value)];
  return [Object.hasOwn(names, value) ? (names[value] ?? value) : value];
}
