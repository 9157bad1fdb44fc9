import { printJson, printLines, printNotes } from '../output.ts';
import type { RemoteFlags } from './flags.ts';
import { type Cell, printTable } from './table.ts';

/** The value for a script, or these lines for a person. */
export function report({ json }: RemoteFlags, value: unknown, ...lines: string[]): void {
  if (json) printJson(value);
  else printLines(...lines);
}

export function reportList<Item>(
  { json }: RemoteFlags,
  items: Item[],
  table: { headings: string[]; row: (item: Item) => Cell[]; ifEmpty: string },
): void {
  if (json) printJson(items);
  else if (items.length === 0) printNotes(table.ifEmpty);
  else printTable(table.headings, items.map(table.row));
}
