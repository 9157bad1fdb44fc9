import { CsvError, type Options, parse } from 'csv-parse/sync';
import { Refusal } from '../problems.ts';
import { MOST_MACHINES, type Reading } from '../reading.ts';
import { countLineEnds, type Source } from '../text.ts';
import { holdsMac, isKnownHeader, isMacHeader, type Row, ROWS_SAMPLED } from './columns.ts';
import { readTable, rowOf } from './read-table.ts';

const DELIMITERS = [',', ';', '\t', '|'];
const SAMPLE_CHARACTERS = 64 * 1024;
const MOST_LINES = 2 * MOST_MACHINES;
const LENIENT: Options = { relax_column_count: true, relax_quotes: true, ltrim: true, record_delimiter: '\n' };

/** Columns that are lined up with spaces. */
const SPACES = ' ';
const splitAtSpaces = (text: string): string[][] => text.split('\n').map((line) => line.trim().split(/\s+/));

/** The delimiter under which the most cells are headers or MAC addresses. Undefined if no cell is about a MAC address. */
export function sniffDelimiter(text: string): string | undefined {
  const declared = /^"?sep=(.)"?\n/i.exec(text)?.[1];
  if (declared) return declared;
  const lines = text.slice(0, SAMPLE_CHARACTERS).split('\n', ROWS_SAMPLED);
  const scoreOf = (rows: string[][]): number => {
    const cells = rows.map((row) => row.map((cell) => cell.trim().replace(/^"|"$/g, '')));
    const withMac = cells.filter((row) => row.some(holdsMac));
    const headers = cells.filter((row) => row.some(isMacHeader)).map((row) => row.filter(isKnownHeader).length);
    return withMac.length + 2 * Math.max(0, ...headers);
  };
  const scores = DELIMITERS.map((delimiter) => scoreOf(lines.map((line) => line.split(delimiter))));
  const best = Math.max(...scores);
  if (best > 0) return DELIMITERS[scores.indexOf(best)];
  // Prose and other tools' settings mention a MAC address now and then; a table has one on most lines.
  const rows = splitAtSpaces(lines.filter((line) => /^\s*[^\s#]/.test(line)).join('\n'));
  return rows.filter((row) => row.some(holdsMac)).length * 2 >= rows.length ? SPACES : undefined;
}

/** For a table whose MAC addresses are not recognised, so that its columns can still be shown and mapped. */
function commonestDelimiter(text: string): string {
  const counts = DELIMITERS.map((delimiter) => text.slice(0, SAMPLE_CHARACTERS).split(delimiter).length);
  return DELIMITERS[counts.indexOf(Math.max(...counts))] ?? ',';
}

export function readCsv(reading: Reading, source: Source): void {
  const delimiter = sniffDelimiter(source.text) ?? commonestDelimiter(source.text);
  // Spreadsheets write out rows that were only formatted, up to a million of them.
  let end = source.text.length;
  while (end > 0 && `\n ${delimiter}`.includes(source.text.charAt(end - 1))) end--;
  const text = source.text.slice(0, end).replace(/^"?sep=.*/i, '');
  if (countLineEnds(text) > MOST_LINES) throw new Refusal(`The file has more than ${MOST_LINES} lines. Split it.`);

  const rows: Row[] = [];
  let line = 1;
  for (const record of delimiter === SPACES ? splitAtSpaces(text) : recordsOf(text, delimiter)) {
    const row = rowOf(record, line++);
    if (row) rows.push(row);
    for (const cell of record) {
      const spanned = countLineEnds(cell);
      // Two stray quotes make one cell of all the rows between them.
      if (
        spanned > 0 &&
        cell.split('\n').some((part) => part.includes(delimiter) && part.split(delimiter).some(holdsMac))
      )
        reading.error({ line }, 'This row lies inside a quoted cell of the row above. Close or remove that quote.');
      line += spanned;
    }
  }
  readTable(reading, rows);
}

function recordsOf(text: string, delimiter: string): string[][] {
  try {
    // The parser trims tabs too, unless they are the delimiter.
    return parse(text, { ...LENIENT, delimiter });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const unclosed = error.code === 'CSV_QUOTE_NOT_CLOSED';
    const line = unclosed ? countLineEnds(text.slice(0, text.lastIndexOf('"'))) + 1 : Number(error.lines);
    throw new Refusal('A quoted cell is not closed properly. Write a quote inside a cell twice ("").', { line });
  }
}
