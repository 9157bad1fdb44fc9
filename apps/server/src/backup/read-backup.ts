import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import type { Row } from '@bootline/database';
import { z } from 'zod';
import { type Entry, NOT_A_BACKUP, readArchive } from './archive-reader.ts';
import {
  BackupError,
  type BackupReport,
  damaged,
  FILE_ENTRY,
  FORMAT,
  MANIFEST,
  Manifest,
  MAX_ENTRY_BYTES,
} from './format.ts';
import { ROWS_ENTRY, SECRET_KEY, SPOOL_ENTRY, SUMMARY, Summary } from './format.ts';

/** Takes a backup's parts as they are read. It must be able to undo all that until `readBackup` has resolved. */
export interface Receiver {
  begin(manifest: Manifest): Promise<void>;
  rows(table: string, rows: Row[]): Promise<void>;
  /** The key, or a part of the spool. The path is within the data folder. */
  smallFile(path: string, bytes: Buffer): Promise<void>;
  /** Reads the chunks to their end. They may turn out to have another hash. */
  storedFile(sha256: string, chunks: AsyncIterable<Buffer>): Promise<void>;
}

/** Resolves only if the backup is whole, and of a format that this version reads. */
export async function readBackup(source: AsyncIterable<Buffer>, receiver: Receiver): Promise<BackupReport> {
  let manifest: Manifest | undefined;
  let summary: Summary | undefined;
  const counted = new Map<string, number>();
  let files = 0;

  for await (const entry of readArchive(source)) {
    const { name } = entry;
    const sha256 = FILE_ENTRY.exec(name)?.[1];
    const table = manifest?.tables.find((each) => encodeURIComponent(each.name) === ROWS_ENTRY.exec(name)?.[1]);
    if (!manifest) {
      manifest = await manifestIn(entry);
      await receiver.begin(manifest);
    } else if (table) {
      const rows = await rowsIn(entry, table.columns.length);
      counted.set(table.name, (counted.get(table.name) ?? 0) + rows.length);
      await receiver.rows(table.name, rows);
    } else if (sha256) {
      await receiver.storedFile(sha256, entry.chunks());
      if (entry.sha256() === sha256) files++;
    } else if (name === SECRET_KEY || SPOOL_ENTRY.test(name)) await receiver.smallFile(name, await entry.bytes());
    else if (name === SUMMARY) summary = parse(Summary, name, await entry.bytes());
    else throw damaged(`${name} does not belong in it`);
  }

  if (!manifest || !summary) throw damaged(`${SUMMARY} is missing`);
  for (const { name } of manifest.tables)
    if ((counted.get(name) ?? 0) !== summary.rows[name]) throw damaged(`rows of the table ${name} are missing`);
  if (files !== summary.files) throw damaged('stored files are missing');
  return { version: manifest.version, createdAt: manifest.createdAt, ...summary };
}

async function manifestIn(entry: Entry): Promise<Manifest> {
  if (entry.name !== MANIFEST) throw new BackupError(NOT_A_BACKUP);
  const bytes = await entry.bytes();
  const { format, version } = parse(z.object({ format: z.int(), version: z.string() }), MANIFEST, bytes);
  if (format > FORMAT)
    throw new BackupError(`The backup has format ${format}, from a newer Bootline (${version}). Upgrade Bootline.`);
  return parse(Manifest, MANIFEST, bytes);
}

function parse<Value>(schema: z.ZodType<Value>, name: string, bytes: Buffer): Value {
  try {
    return schema.parse(JSON.parse(bytes.toString()));
  } catch {
    throw damaged(`${name} cannot be understood`);
  }
}

async function rowsIn(entry: Entry, width: number): Promise<Row[]> {
  const packed = await entry.bytes();
  const isRow = (row: unknown): row is Row =>
    Array.isArray(row) && row.length === width && row.every((value) => value === null || typeof value === 'string');
  const rows = await promisify(gunzip)(packed, { maxOutputLength: MAX_ENTRY_BYTES })
    .then((text) =>
      text
        .toString()
        .trimEnd()
        .split('\n')
        .map((line): unknown => JSON.parse(line)),
    )
    .catch(() => undefined);
  if (!rows?.every(isRow)) throw damaged(`${entry.name} cannot be understood`);
  return rows;
}
