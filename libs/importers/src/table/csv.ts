import { CsvError, type Options, parse } from 'csv-parse/sync';
import { Refusal } from '../problems.ts';
import { MOST_MACHINES, type Reading } from '../reading.ts';
import { countLineEnds, type Source, splitOutsideQuotes } from '../text.ts';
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
  const add = (record: string[], line: number): void => {
    const row = rowOf(record, line);
    if (row) rows.push(row);
  };
  if (delimiter === SPACES) splitAtSpaces(text).forEach((record, index) => add(record, index + 1));
  // Without quotes there is nothing to parse, and splitting is several times quicker.
  else if (!text.includes('"')) text.split('\n').forEach((line, index) => add(line.split(delimiter), index + 1));
  else
    eachRecord(text, delimiter, (record, lastLine) => {
      const line = record.reduce((first, cell) => first - countLineEnds(cell), lastLine);
      // Two stray quotes make one cell of all the rows between them.
      const isRow = (part: string): boolean => part.includes(delimiter) && part.split(delimiter).some(holdsMac);
      if (line < lastLine && record.some((cell) => cell.includes('\n') && cell.split('\n').some(isRow)))
        reading.error({ line }, 'A quoted cell in this row swallows the rows below it. Close or remove its quote.');
      add(record, line);
    });
  readTable(reading, rows);
}

function eachRecord(text: string, delimiter: string, visit: (record: string[], lastLine: number) => void): void {
  // The parser builds an Error for each row that is not as wide as the first, which would make a title cost seconds.
  // So an empty row goes first, as wide as a row from the middle.
  const middle = /\n([^\n]+)/.exec(text.slice(text.length / 2))?.[1] ?? '';
  const ruler = `""${delimiter.repeat(splitOutsideQuotes(middle, delimiter).length - 1)}\n`;
  const onRecord: Options['on_record'] = (record, { lines }) => void visit(record, lines - 1);
  try {
    parse(ruler + text, { ...LENIENT, delimiter, skip_empty_lines: true, on_record: onRecord });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const unclosed = error.code === 'CSV_QUOTE_NOT_CLOSED';
    const line = unclosed ? countLineEnds(text.slice(0, text.lastIndexOf('"'))) + 1 : Number(error.lines) - 1;
    throw new Refusal('A quoted cell is not closed properly. Write a quote inside a cell twice ("").', { line });
  }
}
