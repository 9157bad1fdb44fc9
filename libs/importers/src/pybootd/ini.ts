// Python's dialect of INI. The `ini` package gives no line numbers, and ends a value at the `;` that separates lists here.
import type { Origin } from '../imported.ts';
import type { Reading } from '../reading.ts';
import { linesOf, quote, type Source } from '../text.ts';

export interface IniEntry {
  /** As written. */
  key: string;
  value: string;
  at: Origin;
}

/** By section, in the order of the file. */
export function parseIni(reading: Reading, source: Source): Map<string, IniEntry[]> {
  const sections = new Map<string, IniEntry[]>();
  let entries: IniEntry[] | undefined;
  let indent = 0;
  for (const [raw, at] of linesOf(source)) {
    const line = raw.trim();
    if (line === '' || /^[;#]/.test(line)) continue;
    const name = /^\[([^\]]+)\]/.exec(line)?.[1]?.trim().toLowerCase();
    const split = line.includes('=') ? line.indexOf('=') : line.indexOf(':');
    const last = entries?.at(-1);
    if (name) sections.set(name, (entries = sections.get(name) ?? []));
    else if (last && raw.search(/\S/) > indent && !line.includes('=')) last.value += `\n${line}`;
    else if (!entries || split < 1) reading.error(at, `${quote(line)} is not "key = value" under a [section].`);
    else {
      indent = raw.search(/\S/);
      entries.push({ key: line.slice(0, split).trim(), value: line.slice(split + 1).trim(), at });
    }
  }
  return sections;
}
