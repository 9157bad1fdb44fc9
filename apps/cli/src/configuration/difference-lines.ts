import type { ConfigurationChange, ConfigurationResult, ConfigurationSection } from '@bootline/contract';
import { counted } from '../output.ts';

const SIGNS = { add: '+', change: '~', remove: '-' };
const NOUNS: Record<ConfigurationSection, string> = {
  networks: 'network',
  images: 'image',
  entitlements: 'entitlement',
  sharedAdapters: 'shared adapter',
  machines: 'machine',
};
const MOST_KEPT_SHOWN = 10;
const LONGEST_PAIR = 160;

export function differenceLines({ changes, kept, warnings }: ConfigurationResult): string[] {
  const count = (wanted: ConfigurationChange['action']): number =>
    changes.filter(({ action }) => action === wanted).length;
  return [
    ...changes.flatMap(changeLines),
    ...(changes.length > 0
      ? ['', `${count('add')} to add, ${count('change')} to change, ${count('remove')} to remove.`]
      : ['Nothing to change.']),
    ...kept.map(({ section, count: total, names }) => {
      const more = total > MOST_KEPT_SHOWN ? ` and ${total - MOST_KEPT_SHOWN} more` : '';
      return `Kept ${counted(total, NOUNS[section])} that the file does not list: ${names.slice(0, MOST_KEPT_SHOWN).join(', ')}${more}.`;
    }),
    ...warnings.map((warning) => `warning: ${warning}`),
  ];
}

function changeLines({ section, action, name, line, fields }: ConfigurationChange): string[] {
  const details = fields.flatMap(({ field, before, after }) => {
    if (action === 'change') return editLines(field, before, after);
    const value = action === 'add' ? after : before;
    return value === name ? [] : [`${field}: ${shown(value)}`];
  });
  const heading = `${SIGNS[action]} ${NOUNS[section]} ${name}${line ? ` (line ${line})` : ''}`;
  return [heading, ...details.map((text) => `    ${text}`)];
}

/** For a script or a long list, only the part between the first difference and the last. */
export function editLines(field: string, before: unknown, after: unknown): string[] {
  const pair = `${field}: ${shown(before)} -> ${shown(after)}`;
  const [old, now] = [partsOf(before), partsOf(after)];
  if (pair.length <= LONGEST_PAIR && !pair.includes('\\n')) return [pair];
  let start = 0;
  while (start < old.length && old[start] === now[start]) start++;
  while (Math.min(old.length, now.length) > start && old.at(-1) === now.at(-1))
    [old, now].forEach((parts) => parts.pop());
  return [
    `${field}:`,
    ...old.slice(start).map((part) => `  - ${part}`),
    ...now.slice(start).map((part) => `  + ${part}`),
  ];
}

function partsOf(value: unknown): string[] {
  if (value === null) return [];
  if (typeof value === 'string') return value.replaceAll('\t', '  ').split('\n');
  if (Array.isArray(value)) return value.flatMap(partsOf);
  if (typeof value !== 'object') return [shown(value)];
  return Object.entries(value).flatMap(([name, inner]) =>
    partsOf(inner).map((part, index) => (index ? `  ${part}` : `${name}: ${part}`)),
  );
}

export function shown(value: unknown): string {
  if (value === null) return '(none)';
  if (Array.isArray(value)) return `[${value.map(shown).join(', ')}]`;
  return typeof value === 'string' && /^[\w./:*-]+$/.test(value) ? value : JSON.stringify(value);
}
