import { buffer } from 'node:stream/consumers';
import readXlsxFile from 'read-excel-file/universal';
import yauzl from 'yauzl';
import { Refusal } from '../problems.ts';
import type { Reading } from '../reading.ts';
import { oneLine, quote } from '../text.ts';
import { holdsMac, isMacHeader, type Row, ROWS_SAMPLED } from './columns.ts';
import { readTable, rowOf } from './read-table.ts';

const MOST_MEGABYTES = 200;
const MOST_PARTS = 5000;
const MOST_CELLS = 20_000_000;
/** What an empty row costs in memory, counted in cells. */
const ROW_COST = 8;
const AS_CSV = 'Save the sheet of machines alone, or as CSV.';

export async function readXlsx(reading: Reading, bytes: Uint8Array): Promise<void> {
  const sheets = await requireModest(bytes)
    // Numbers stay as they are written, so that no digit is lost.
    .then(() => readXlsxFile(bytes, { parseNumber: (text) => text }))
    .catch((error: unknown) => {
      if (error instanceof Refusal) throw error;
      const cause = error instanceof Error ? oneLine(error.message.slice(0, 200)) : 'unknown';
      throw new Refusal(`The workbook is damaged (${cause}). Open it and save it again, or save it as CSV.`);
    });
  const tables = sheets
    .map(({ sheet, data }) => ({
      sheet,
      rows: data.flatMap((cells, index): Row | [] => rowOf(cells.map(textOf), index + 1) ?? []),
    }))
    .filter(({ rows }) => rows.length > 0);
  const hasMacs = ({ cells }: Row): boolean => cells.some((cell) => holdsMac(cell) || isMacHeader(cell));
  const chosen = tables.find(({ rows }) => rows.slice(0, ROWS_SAMPLED).some(hasMacs)) ?? tables[0];
  if (!chosen) throw new Refusal('The workbook is empty.');
  for (const { sheet } of tables.filter((table) => table !== chosen))
    reading.warn(
      {},
      `The sheet ${quote(sheet)} is left out: only ${quote(chosen.sheet)} is read. Save it alone to import it.`,
    );
  readTable(reading, chosen.rows);
}

function textOf(cell: unknown): string {
  if (cell instanceof Date) return cell.toJSON() ?? '';
  return typeof cell === 'string' || typeof cell === 'boolean' ? String(cell) : '';
}

/** The library unpacks every part into memory, and fills each sheet out to a rectangle, so both are measured first. */
async function requireModest(bytes: Uint8Array): Promise<void> {
  const zip = await yauzl.fromBufferPromise(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
  if (zip.entryCount > MOST_PARTS) throw new Refusal(`The workbook has more than ${MOST_PARTS} parts. ${AS_CSV}`);
  let unpacked = 0;
  let cells = 0;
  let workbook = false;
  for await (const entry of zip.eachEntry()) {
    if (!/\.xml(?:\.rels)?$/.test(entry.fileName)) continue;
    workbook ||= entry.fileName === 'xl/workbook.xml';
    if ((unpacked += entry.uncompressedSize) > MOST_MEGABYTES * 2 ** 20)
      throw new Refusal(`The workbook unpacks to more than ${MOST_MEGABYTES} MB. ${AS_CSV}`);
    // yauzl fails an entry that is longer than it declares.
    const xml = await buffer(await zip.openReadStreamPromise(entry));
    if (xml.includes('sheetData')) cells += areaOf(xml.toString('latin1'));
    if (cells > MOST_CELLS) throw new Refusal(`The workbook's sheets span more than ${MOST_CELLS} cells. ${AS_CSV}`);
  }
  if (!workbook) throw new Refusal('This is a zip file, but not an XLSX workbook. Save the sheet as XLSX or CSV.');
}

/** A cell that closes its own tag is only formatted, and takes no room. */
function areaOf(xml: string): number {
  let rows = 0;
  let columns = 0;
  for (const [, letters = '', digits = '', empty] of xml.matchAll(
    /(?:\s|(?<!xmlns):)r\s*=\s*["']([A-Za-z]*)([^"'<>]*)["'](?=((?:\s+[st]="\w*"){0,2}\s*\/>)?)/g,
  )) {
    if (!/^\d+$/.test(digits)) return Infinity;
    rows = Math.max(rows, Number(digits));
    if (empty) continue;
    let column = 0;
    for (let at = 0; at < letters.length; at++) column = column * 26 + letters.charCodeAt(at) - 64;
    columns = Math.max(columns, column);
  }
  return rows * (columns + ROW_COST);
}
