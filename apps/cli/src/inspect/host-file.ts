import { readFile, stat } from 'node:fs/promises';
import {
  type ColumnMapping,
  diskIncludes,
  HOST_FILE_FORMATS,
  type Imported,
  MAX_IMPORT_BYTES,
  parseColumnMapping,
  readImport,
} from '@bootline/importers';
import { packDataFolder } from '../data-folder.ts';
import { Failure, UsageError } from '../errors.ts';
import { counted, printJson, printLines } from '../output.ts';

export interface HostFileFlags {
  json?: true;
  format?: string;
  column?: string[];
}

const MOST_SHOWN = 50;

function mappingOf(pairs: string[]): ColumnMapping {
  try {
    return parseColumnMapping(pairs);
  } catch (error) {
    throw error instanceof RangeError ? new UsageError(error.message) : error;
  }
}

/** Undefined for what is neither a data folder nor a plain file that can be read, or is too large to be a host file. */
export async function readHostFile(path: string, flags: HostFileFlags): Promise<Imported | undefined> {
  const format = HOST_FILE_FORMATS.find((known) => known === flags.format);
  if (flags.format !== undefined && !format)
    throw new UsageError(`--format must be one of ${HOST_FILE_FORMATS.join(', ')}.`);
  const columns = flags.column && mappingOf(flags.column);
  const stats = await stat(path).catch(() => undefined);
  const folder = stats?.isDirectory() && (await packDataFolder(path));
  if (folder) return readImport(folder);
  if (!stats?.isFile()) return undefined;
  if (stats.size > MAX_IMPORT_BYTES) {
    if (!format && !/\.(?:[ct]sv|xlsx|conf|leases)$/i.test(path)) return undefined;
    throw new Failure(`${path} is larger than ${MAX_IMPORT_BYTES / 2 ** 20} MB. Split it.`);
  }
  const bytes = await readFile(path).catch(() => undefined);
  return bytes && readImport(bytes, { name: path, format, columns, readInclude: diskIncludes(path) });
}

export function printHostFile(path: string, result: Imported, { json }: HostFileFlags): void {
  const { format, machines, networks = [], images = [], rules = [], columns = [], problems } = result;
  if (problems.some(({ severity }) => severity === 'error')) process.exitCode = 1;
  if (json) return printJson({ ...result, rules: undefined, entitlements: result.rules });

  const counts = Object.entries({ machine: machines, network: networks, image: images, rule: rules })
    .filter(([noun, list]) => list.length > 0 || noun === 'machine')
    .map(([noun, list]) => counted(list.length, noun));
  printLines(`${path} (${format}): ${counts.join(', ')}`);
  printSection('Columns', columns, ({ letter, header, field, samples }) => [
    letter,
    header ?? '-',
    field ?? 'left out',
    samples.join(', '),
  ]);
  printSection('Machines', machines, ({ name, macs, uuid, address }) => [
    name ?? '-',
    macs.join(' ') || (uuid ?? ''),
    address ?? '-',
  ]);
  printSection('Networks', networks, ({ cidr, mode, pool }) => [cidr, mode, pool ? `${pool.first}-${pool.last}` : '']);
  printSection('Images', images, ({ name, kind }) => [name, kind]);
  printSection('Rules', rules, ({ name, match }) => [name, describeMatch(match)]);
  if (problems.length > 0) printLines('', 'Problems');
  for (const { severity, message, line, file } of problems) {
    const where = [file, line && `line ${line}`].filter(Boolean).join(', ');
    printLines(`  ${severity}${where && ` (${where})`}: ${message}`);
  }
}

function describeMatch(match: object): string {
  const lists = Object.entries(match).map(([name, list]) =>
    Array.isArray(list) ? `${name} ${list.length > 4 ? `(${list.length})` : list.join(' ')}` : name,
  );
  return lists.join(', ') || 'every machine';
}

function printSection<Item>(title: string, items: Item[], cellsOf: (item: Item) => string[]): void {
  if (items.length === 0) return;
  const rows = items.slice(0, MOST_SHOWN).map(cellsOf);
  const width = (column: number): number => Math.max(...rows.map((cells) => cells[column]?.length ?? 0));
  const lines = rows.map((cells) =>
    `  ${cells.map((cell, column) => cell.padEnd(width(column))).join('  ')}`.trimEnd(),
  );
  printLines('', title, ...lines);
  if (items.length > MOST_SHOWN) printLines(`  and ${items.length - MOST_SHOWN} more; --json lists them all`);
}
