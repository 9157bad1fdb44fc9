// What survives a power cut: a file's bytes once the file is synced, and its name once its folder is.
import { closeSync, fsyncSync, mkdirSync, openSync, renameSync, writeFileSync } from 'node:fs';
import { open, readdir } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';

const CAN_SYNC_FOLDERS = process.platform !== 'win32';
/** The file system's journal then takes many files in one commit. */
const SYNCS_AT_ONCE = 16;

export async function syncFile(path: string): Promise<void> {
  // Windows syncs only what is open for writing.
  const file = await open(path, 'r+');
  await file.sync().finally(() => file.close());
}

export async function syncFolder(path: string): Promise<void> {
  if (!CAN_SYNC_FOLDERS) return;
  const folder = await open(path, 'r');
  await folder.sync().finally(() => folder.close());
}

function syncFolderNow(path: string): void {
  if (!CAN_SYNC_FOLDERS) return;
  const descriptor = openSync(path, 'r');
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Syncs a folder and all that is in it. */
export async function syncTree(folder: string): Promise<void> {
  const entries = await readdir(folder, { withFileTypes: true });
  const files = entries.filter((entry) => entry.isFile()).map(({ name }) => join(folder, name));
  while (files.length > 0) await Promise.all(files.splice(0, SYNCS_AT_ONCE).map(syncFile));
  for (const entry of entries) if (entry.isDirectory()) await syncTree(join(folder, entry.name));
  await syncFolder(folder);
}

/** Replaces a small private file. A crash leaves the old content or the new. */
export function writeDurably(file: string, content: string | Uint8Array): void {
  writeFileSync(`${file}.new`, content, { mode: 0o600, flush: true });
  renameSync(`${file}.new`, file);
  syncFolderNow(dirname(file));
}

/** Makes a private folder, and any that are missing above it. */
export function makeFolderDurably(path: string): void {
  const first = mkdirSync(resolve(path), { recursive: true, mode: 0o700 });
  if (first === undefined) return;
  for (let made = resolve(path); made.length >= first.length; made = dirname(made)) syncFolderNow(dirname(made));
}
