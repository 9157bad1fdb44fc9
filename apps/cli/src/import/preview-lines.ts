import type { ImportLine, ImportResult } from '@bootline/contract';
import { editLines, shown } from '../configuration/difference-lines.ts';
import { counted } from '../output.ts';

const SIGNS = { add: '+', change: '~', unchanged: '=', duplicate: 'duplicate:', error: 'error:', warning: 'warning:' };

export function previewLines({ format, columns, lines, counts, found }: ImportResult): string[] {
  const listed = lines.filter(({ status }) => status !== 'unchanged');
  const { add, change, unchanged, duplicate, error, warning } = counts;
  const hidden = add + change + duplicate + error + warning - listed.length;
  const leftOut = (kind: ImportLine['kind'], count: number): boolean =>
    count > 0 && !lines.some((line) => line.kind === kind);
  return [
    `Format: ${format}`,
    ...(columns ?? []).map(
      ({ letter, header, field }) => `  Column ${letter}${header ? ` (${header})` : ''}: ${field ?? 'not read'}`,
    ),
    ...listed.flatMap(linesOf),
    ...(hidden > 0 ? [`... and ${hidden} more; --all shows them.`] : []),
    '',
    `${add} to add, ${change} to change, ${unchanged} unchanged, ${counted(duplicate, 'duplicate')}, ${counted(error, 'error')}, ${counted(warning, 'warning')}.`,
    ...(leftOut('network', found.networks)
      ? ['To import its networks too, add --networks settings or --networks serve.']
      : []),
    ...(leftOut('image', found.images) ? ['To import its images and rules too, add --entitlements.'] : []),
  ];
}

function linesOf({ status, kind, name, line, file, message, fields }: ImportLine): string[] {
  const place = [file, line === null ? null : `line ${line}`].filter(Boolean).join(', ');
  const subject = [kind, name, place && (name ? `(${place})` : place)].filter(Boolean).join(' ');
  const heading = `${SIGNS[status]} ${[subject, message].filter(Boolean).join(': ')}`;
  if (status === 'change')
    return [
      heading,
      ...fields.flatMap(({ field, before, after }) => editLines(field, before, after).map((text) => `    ${text}`)),
    ];
  const values = fields.filter(({ after }) => after !== name).map(({ field, after }) => `${field}: ${shown(after)}`);
  // A fleet is easier to check with each machine on one line.
  return kind === 'machine' ? [[heading, ...values].join('  ')] : [heading, ...values.map((text) => `    ${text}`)];
}
