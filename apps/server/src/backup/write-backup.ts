import { open, readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { DatabaseDump, type Table } from '@bootline/database';
import { nodeIdOf } from '../data-folder.ts';
import { storedPath } from '../files/stored-path.ts';
import type { Settings } from '../settings.ts';
import { ObjectStore } from '../store/object-store.ts';
import { ArchiveWriter, type Output } from './archive-writer.ts';
import { type BackupReport, FORMAT, MANIFEST, type Manifest, rowsEntry, SECRET_KEY, SPOOL_ENTRY } from './format.ts';
import { SUMMARY, type Summary } from './format.ts';
import { checkKeyFits } from './key-check.ts';
import { Workplace } from './workplace.ts';

const PART_CHARACTERS = 2 * 2 ** 20;
const READ_BYTES = 2 ** 20;

export type BackupSettings = Pick<Settings, 'dataDir' | 'databaseUrl' | 'store' | 'program' | 'version'>;

/** A data folder whose embedded database nobody else has open, until `release`. */
export interface LentDatabase {
  dataDir: string;
  release?(): void;
}

interface StoredFile {
  sha256: string;
  name: string;
  size: number;
}

export function writeBackup(
  settings: BackupSettings,
  borrowEmbedded: (workplace: string) => Promise<LentDatabase>,
  output: Output,
): Promise<BackupReport> {
  const { dataDir, databaseUrl: url, program, version } = settings;
  return Workplace.during(dataDir, async (place) => {
    // A spool file goes only once the database has its content. Taken in this order, one of the two has everything.
    const spool = await spoolFilesIn(dataDir);
    for (const path of spool) await place.pin(path);
    const createdAt = new Date().toISOString();
    const lent: LentDatabase = url ? { dataDir } : await borrowEmbedded(place.path);
    const archive = new ArchiveWriter(output);
    const rows: Summary['rows'] = {};
    let dump: DatabaseDump | undefined;
    let objects: ObjectStore | undefined;
    try {
      objects = settings.store && (await ObjectStore.open(settings.store));
      await objects?.check();
      dump = await DatabaseDump.open({ dataDir: lent.dataDir, url, threadScript: program.databaseScript });
      const key = await place.reach(SECRET_KEY, (found) => readFile(found));
      if (url) await checkKeyFits(dump, key, nodeIdOf(dataDir));
      const files = await storedFilesOf(dump);
      for (const { sha256 } of files) await place.pin(storedPath(sha256));
      const manifest: Manifest = { format: FORMAT, version, createdAt, nodeId: nodeIdOf(dataDir), ...dump.outline };
      await archive.add(MANIFEST, json(manifest));
      for (const table of dump.outline.tables) rows[table.name] = await addTable(archive, dump, table);
      await dump.close();
      lent.release?.();

      if (key) await archive.add(SECRET_KEY, key);
      for (const path of spool) {
        const bytes = await place.reach(path, (found) => readFile(found));
        // A worker may be in the middle of a line.
        if (bytes) await archive.add(path, bytes.subarray(0, bytes.lastIndexOf('\n') + 1));
      }
      const summary: Summary = { rows, files: 0, fileBytes: 0, lostFiles: [] };
      for (const file of files) {
        const fault = await addFile(archive, place, objects, file);
        if (fault) summary.lostFiles.push({ sha256: file.sha256, name: file.name, fault });
        else Object.assign(summary, { files: summary.files + 1, fileBytes: summary.fileBytes + file.size });
      }
      await archive.add(SUMMARY, json(summary));
      await archive.finish();
      return { version, createdAt, ...summary };
    } finally {
      objects?.close();
      await Promise.allSettled([dump?.close(), archive.close()]);
      lent.release?.();
    }
  });
}

const json = (value: object): Buffer => Buffer.from(`${JSON.stringify(value, null, 2)}\n`);

async function spoolFilesIn(dataDir: string): Promise<string[]> {
  const paths: string[] = [];
  for (const folder of ['spool', 'spool/leases', 'spool/renewals']) {
    const names = await readdir(join(dataDir, folder)).catch((error: NodeJS.ErrnoException) => {
      if (error.code === 'ENOENT') return [];
      throw error;
    });
    paths.push(...names.map((name) => `${folder}/${name}`));
  }
  return paths.filter((path) => SPOOL_ENTRY.test(path));
}

async function storedFilesOf(dump: DatabaseDump): Promise<StoredFile[]> {
  const files: StoredFile[] = [];
  for await (const rows of dump.batchesOf({ name: 'files', columns: ['sha256', 'name', 'size'] })) {
    for (const [sha256, name, size] of rows) files.push({ sha256: sha256 ?? '', name: name ?? '', size: Number(size) });
  }
  return files;
}

/** In parts, since a tar entry begins with its length. Gives the number of rows. */
async function addTable(archive: ArchiveWriter, dump: DatabaseDump, table: Table): Promise<number> {
  let [count, parts, text] = [0, 0, ''];
  const addPart = async (): Promise<void> => {
    await archive.add(rowsEntry(table.name, ++parts), await promisify(gzip)(text));
    text = '';
  };
  for await (const rows of dump.batchesOf(table)) {
    count += rows.length;
    for (const row of rows) {
      text += `${JSON.stringify(row)}\n`;
      if (text.length >= PART_CHARACTERS) await addPart();
    }
  }
  if (text) await addPart();
  return count;
}

/** One lost file must not stop every backup, so its fault is given rather than thrown. */
async function addFile(
  archive: ArchiveWriter,
  place: Workplace,
  objects: ObjectStore | undefined,
  { sha256, size }: StoredFile,
): Promise<'missing' | 'damaged' | undefined> {
  const path = storedPath(sha256);
  const file = await place.reach(path, (found) => open(found));
  try {
    let chunks: AsyncIterable<Buffer>;
    if (file && (await file.stat()).size === size) {
      chunks = file.createReadStream({ highWaterMark: READ_BYTES, autoClose: false });
    } else {
      const remoteSize = await objects?.sizeOf(sha256);
      if (!objects || remoteSize !== size) return file || remoteSize !== undefined ? 'damaged' : 'missing';
      chunks = upTo(size, objects.read(sha256));
    }
    return (await archive.addStream(path, size, chunks)) === sha256 ? undefined : 'damaged';
  } finally {
    await file?.close();
  }
}

/** Leaves before the store's own verdict on the hash, which would end the whole backup. */
async function* upTo(size: number, chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let left = size;
  for await (const chunk of chunks) {
    yield chunk;
    if ((left -= chunk.length) <= 0) return;
  }
}
