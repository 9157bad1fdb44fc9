import stringWidth from 'string-width';
import { harmless, printLines } from '../output.ts';

export type Cell = string | number | null | undefined;

const shown = (cell: Cell): string => harmless(String(cell ?? '')) || '-';

/** Aligned by the columns that a terminal gives each character. Nothing is cut short, so a name can be copied. */
export function tableLines(rows: Cell[][]): string[] {
  const cells = rows.map((row) => row.map(shown).map((text) => ({ text, width: stringWidth(text) })));
  const widths: number[] = [];
  for (const row of cells) row.forEach(({ width }, column) => (widths[column] = Math.max(widths[column] ?? 0, width)));
  return cells.map((row) =>
    row
      .map(({ text, width }, column) => text + ' '.repeat((widths[column] ?? 0) - width))
      .join('  ')
      .trimEnd(),
  );
}

export function printTable(headings: string[], rows: Cell[][]): void {
  // Line by line, since a call cannot take a hundred thousand arguments.
  for (const line of tableLines([headings, ...rows])) printLines(line);
}

/** A field with no value is left out. */
export function printFields(fields: [label: string, value: Cell][]): void {
  printLines(...tableLines(fields.filter(([, value]) => (value ?? '') !== '')).map((line) => `  ${line}`));
}

/** In this computer's time zone, as 2026-03-01 09:30:00. */
export function localTime(timestamp: string | null): string | null {
  if (timestamp === null) return null;
  const time = new Date(timestamp);
  return new Date(time.getTime() - time.getTimezoneOffset() * 60_000).toISOString().slice(0, 19).replace('T', ' ');
}

export function byteSize(bytes: number): string {
  const units = ['B', 'kB', 'MB', 'GB', 'TB'];
  const step = Math.min(units.length - 1, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${(bytes / 1000 ** step).toFixed(step === 0 ? 0 : 1)} ${units[step]}`;
}
