// Which column holds what.
import { type Column, COLUMN_FIELDS, type ColumnField, type ColumnMapping } from '../imported.ts';
import { Refusal } from '../problems.ts';
import { oneLine, quote } from '../text.ts';
import { isIpv4, readUuid } from '../values.ts';
import { cellText, macsIn } from './cells.ts';

export interface Row {
  cells: string[];
  line: number;
}

/** Enough rows to tell a column by its values. */
export const ROWS_SAMPLED = 200;
const SAMPLES_SHOWN = 3;
const MOST_COLUMNS = 1000;

/** Matched against a header in lower case, without anything but its letters and digits. Earlier patterns win. */
const HEADERS: [ColumnField, RegExp][] = [
  [
    'mac',
    /^(?:adresse|direccion|client|primary|secondary|wired|wireless|wifi|wlan|lan|nic|pxe|boot|eth(?:ernet)?)?\d?(?:macs?|ether(?:net)?|hw|hardware(?=a)|physical(?=a)|clientid)(?:add?r(?:ess(?:es?)?)?|id)?\d?$/,
  ],
  ['address', /^(?:adresse|direccion|fixed|static|reserved)?ip(?:v4)?(?:add?r(?:esse?)?)?$/],
  ['address', /^(?:(?:fixed|static|reserved)?address|reservation)$/],
  ['name', /^(?:name|(?:host|computer|machine|device|node|system|client|pc|rechner)name)$/],
  ['name', /^(?:host|computer|machine|device|node|fqdn|nom|nombre|rechner)$/],
  ['uuid', /^(?:smbios|system|hardware)?(?:uuid|guid)$/],
  ['model', /^(?:modelid(?:entifier)?)$/],
  ['model', /^(?:modell?|product(?:name)?)$/],
  ['vendor', /^(?:vendor|manufacturer|make|hersteller)$/],
  ['serial', /^(?:serial(?:number|no|nr)?|sn|servicetag|seriennummer)$/],
  ['labels', /^(?:labels?|tags?|groups?)$/],
];
const REPEATABLE = new Set<ColumnField>(['mac', 'labels']);

const squeezed = (header: string): string =>
  header
    .slice(0, 100)
    .normalize('NFKD')
    .toLowerCase()
    .replace(/\([^()]*\)|[^a-z\d]/g, '');

export const isKnownHeader = (cell: string): boolean => HEADERS.some(([, pattern]) => pattern.test(squeezed(cell)));
export const isMacHeader = (cell: string): boolean => HEADERS[0]?.[1].test(squeezed(cell)) ?? false;
export const holdsMac = (cell: string): boolean => macsIn(cellText(cell)) !== undefined;

const letterOf = (index: number): string =>
  (index >= 26 ? letterOf(Math.floor(index / 26) - 1) : '') + String.fromCharCode(65 + (index % 26));

export const isKey = (key: string, text: string | null): boolean =>
  key.trim().toLowerCase() === text?.trim().toLowerCase();

/** The index of the header row, below any titles; -1 if the table has none. */
export function findHeader(rows: Row[], mapping: ColumnMapping): number {
  const sample = rows.slice(0, ROWS_SAMPLED);
  const firstData = sample.findIndex(({ cells }) => cells.some(holdsMac));
  const keys = Object.keys(mapping);
  const above = firstData < 0 ? sample : sample.slice(0, firstData);
  const scores = above.map(
    ({ cells }) => cells.filter((cell) => isKnownHeader(cell) || keys.some((key) => isKey(key, cell))).length,
  );
  const best = Math.max(0, ...scores);
  if (best > 0) return scores.lastIndexOf(best);
  // Headers in another language: the first row above the data that is about as wide as the data.
  const filled = (row: Row | undefined): number => row?.cells.filter(Boolean).length ?? 0;
  return above.findIndex((row) => filled(row) >= Math.max(2, filled(sample[firstData])));
}

/** The user's mapping comes first, then headers, then what the values look like. */
export function mapColumns(header: Row | undefined, data: Row[], mapping: ColumnMapping): Column[] {
  const sample = data.slice(0, ROWS_SAMPLED);
  const width = Math.max(0, ...[...(header ? [header] : []), ...sample].map(({ cells }) => cells.length));
  if (width > MOST_COLUMNS) throw new Refusal(`The table has more than ${MOST_COLUMNS} columns.`);
  const values = Array.from({ length: width }, (_, index) =>
    sample.map(({ cells }) => cellText(cells[index] ?? '')).filter(Boolean),
  );
  const columns = values.map((texts, index): Column => ({
    letter: letterOf(index),
    header: oneLine(header?.cells[index]?.slice(0, 200) ?? '') || null,
    samples: texts.slice(0, SAMPLES_SHOWN).map((text) => oneLine(text.slice(0, 100))),
    field: null,
  }));
  const open = new Set(columns);
  const has = (field: ColumnField): boolean => columns.some((column) => column.field === field);
  const assign = (column: Column, field: ColumnField | null): void => {
    column.field = field;
    open.delete(column);
  };

  for (const [key, field] of Object.entries(mapping)) {
    const column = columns.find(({ header }) => isKey(key, header)) ?? columns.find(({ letter }) => isKey(key, letter));
    const known = columns.slice(0, 30).map(({ header, letter }) => header ?? letter);
    if (!column) throw new Refusal(`There is no column ${quote(key)}. The columns are: ${known.join(', ')}.`);
    if (field && has(field) && !REPEATABLE.has(field))
      throw new Refusal(`Two columns are mapped to ${field}. Choose one.`);
    assign(column, field);
  }
  const mostly = (column: Column, test: (text: string) => unknown): boolean => {
    const texts = values[columns.indexOf(column)] ?? [];
    return texts.filter(test).length * 2 > texts.length;
  };
  for (const [field, pattern] of HEADERS) {
    for (const column of open) {
      if (!pattern.test(squeezed(column.header ?? '')) || (has(field) && !REPEATABLE.has(field))) continue;
      // A bare "Address" can be a MAC address or a street.
      const doubtful = squeezed(column.header ?? '') === 'address' && column.samples.length > 0;
      if (!doubtful || mostly(column, (text) => /^[\d./]+$/.test(text))) assign(column, field);
    }
  }
  // Under a header, an address that is not called one may be a gateway or the last one seen, and is not reserved.
  const named = columns.some(({ header }) => header && isKnownHeader(header));
  const byValue: [ColumnField, (text: string) => unknown][] = [['mac', holdsMac]];
  if (!named)
    byValue.push(['address', isIpv4], ['uuid', readUuid], ['name', (text) => /\p{L}/u.test(text) && !holdsMac(text)]);
  for (const [field, test] of byValue) {
    const fitting = [...open].filter((column) => mostly(column, test));
    // Twelve digits may as well be a serial number, so separators are preferred.
    const column = fitting.find(({ samples }) => field === 'mac' && /[-:.]/.test(samples[0] ?? '')) ?? fitting[0];
    if (column && !has(field)) assign(column, field);
  }
  return columns;
}

/** From `HEADER=FIELD` pairs, as a command line gives them. Throws a RangeError whose message is for the user. */
export function parseColumnMapping(pairs: string[]): ColumnMapping {
  return Object.fromEntries(
    pairs.map((pair) => {
      const at = pair.lastIndexOf('=');
      const wanted = pair
        .slice(at + 1)
        .trim()
        .toLowerCase();
      const field = wanted === 'none' ? null : COLUMN_FIELDS.find((known) => known === wanted);
      if (at > 0 && field !== undefined) return [pair.slice(0, at), field];
      throw new RangeError(`${quote(pair)} is not COLUMN=FIELD, where FIELD is ${COLUMN_FIELDS.join(', ')} or none.`);
    }),
  );
}
