import type { Column, ColumnField, ImportedMachine } from '../imported.ts';
import { Refusal } from '../problems.ts';
import type { Reading } from '../reading.ts';
import { quote } from '../text.ts';
import { isIpv4, notAnAddress, notAUuid, readUuid } from '../values.ts';
import { cellText, isPlaceholder, macsIn, restoreMac, whyNoMac } from './cells.ts';
import { findHeader, holdsMac, isKey, mapColumns, type Row } from './columns.ts';

const NO_MAC = '00:00:00:00:00:00';

/** `all` has trimmed cells, and no empty rows. */
export function readTable(reading: Reading, all: Row[]): void {
  const mapping = reading.options.columns ?? {};
  const headerIndex = findHeader(all, mapping);
  const header = all[headerIndex];
  const start = header ? headerIndex + 1 : all.findIndex(({ cells }) => cells.length > 1 || cells.some(holdsMac));
  const titles = all.slice(0, Math.max(0, header ? headerIndex : start));
  for (const row of titles)
    if (!isComment(row)) reading.warn({ line: row.line }, 'A title above the table is left out.');

  const headerText = header?.cells.join('\n');
  const data = all.slice(Math.max(0, start)).filter((row) => {
    if (row.cells[0] === header?.cells[0] && row.cells.join('\n') === headerText) return false;
    if (isComment(row) && row.cells.some((cell) => holdsMac(cell.replace(/^#/, ''))))
      reading.warn({ line: row.line }, 'A row that starts with # is a comment, and is left out.');
    return !isComment(row);
  });
  const columns = (reading.columns = mapColumns(header, data, mapping));
  const at = { line: (header ?? data[0])?.line };
  if (!columns.some(({ field }) => field === 'mac'))
    throw new Refusal('No column holds MAC addresses. Give one the header "MAC", or map a column to mac.', at);

  const unused = columns.filter(
    ({ field, letter, header }, index) =>
      !field &&
      !Object.keys(mapping).some((key) => isKey(key, letter) || isKey(key, header)) &&
      data.some(({ cells }) => cells[index]),
  );
  for (const { header, letter } of unused)
    reading.warn(at, `The column ${header ? quote(header) : letter} is left out. Map it to a field to import it.`);
  if (data.length === 0) reading.warn(at, 'The table has no rows.');
  for (const row of data) readRow(reading, columns, row, header?.cells.length);
}

const isComment = ({ cells }: Row): boolean => /^#(?!\d+$|N\/A$|[A-Z/0]+[!?]$)/.test(cells[0] ?? '');

function readRow(reading: Reading, columns: Column[], { cells, line }: Row, headers = columns.length): void {
  const machine: ImportedMachine = { name: null, macs: [], address: null, line };
  if (/^(?:(?:grand |sub)?total|sum|count)\b/i.test(cells.find(Boolean) ?? '') && !cells.some(holdsMac))
    return reading.warn(machine, 'A total is left out.');
  let sound = true;
  for (const [index, { field }] of columns.entries()) {
    const text = field ? cellText(cells[index] ?? '') : '';
    const fault = field && text ? setField(reading, machine, field, text) : undefined;
    if (!fault) continue;
    // A note under the table is a sentence, alone in its row.
    const note = field === 'mac' && cells.filter(Boolean).length === 1 && !/^[\w:.-]{1,24}$/.test(text);
    if (!note) reading.error(machine, fault);
    sound &&= note;
  }
  if (cells.length > Math.max(headers, columns.length))
    reading.warn(machine, 'The row has more cells than the table has columns, and the rest is left out.');
  if (!sound) return;
  if (machine.macs.length === 0) reading.warn(machine, 'A row without a MAC address is left out.');
  else reading.addMachine(machine);
}

/** Gives what is wrong with the value, if anything. */
function setField(reading: Reading, machine: ImportedMachine, field: ColumnField, text: string): string | undefined {
  if (field !== 'name' && isPlaceholder(text)) return undefined;
  switch (field) {
    case 'mac': {
      const macs = macsIn(text);
      const restored = macs ? undefined : restoreMac(text);
      if (!macs && !restored) return whyNoMac(text);
      if (restored)
        reading.warn(machine, `${text} is read as ${restored}: a spreadsheet drops a number's leading zeros.`);
      machine.macs.push(...(restored ? [restored] : (macs ?? [])).filter((mac) => mac !== NO_MAC));
      return undefined;
    }
    case 'address': {
      if (/^(?:dhcp|dynamic|auto)$/i.test(text)) return undefined;
      // In a table, 010 is padding for the sake of sorting, and not octal.
      const address = isIpv4(text) ? text : text.replace(/\/\d\d?$/, '').replace(/\b0{1,2}(?=\d)/g, '');
      if (!isIpv4(address)) return notAnAddress(text);
      machine.address = address;
      return undefined;
    }
    case 'uuid':
      machine.uuid = readUuid(text);
      return machine.uuid ? undefined : notAUuid(text);
    case 'labels':
      machine.labels = (machine.labels ?? []).concat(text.split(/[,;|\n]/));
      return undefined;
    default:
      machine[field] = text;
      return undefined;
  }
}

/** Undefined for an empty row. */
export function rowOf(values: string[], line: number): Row | undefined {
  const cells = values.map((value) => value.trim());
  while (cells.at(-1) === '') cells.pop();
  return cells.length > 0 ? { cells, line } : undefined;
}
