// The interfaces that were named through the API. Like `--interface`, they belong to this host: so they are kept in its
// data folder, where a start finds them while the database is away, and no backup carries them to another host.
import { readFileSync } from 'node:fs';
import { rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { syncFolder } from '@bootline/os';
import { StartupError } from '../startup-error.ts';

export const MAX_NAMED_INTERFACES = 64;

const fileIn = (dataDir: string): string => join(dataDir, 'named-interfaces.txt');

/** One name a line. */
export function readNamedInterfaces(dataDir: string): string[] {
  try {
    const lines = readFileSync(fileIn(dataDir), 'utf8').split('\n');
    return [...new Set(lines.map((line) => line.trim()).filter(Boolean))];
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    // Opening the data folder says what is wrong with the folder itself.
    if (code === 'ENOENT' || code === 'ENOTDIR' || code === 'EACCES') return [];
    throw new StartupError(`${fileIn(dataDir)} cannot be read: ${message}. Delete it, and name the interfaces again.`);
  }
}

/** Does the part that a full disk would refuse. Nothing has changed until the returned function is called. */
export async function stageNamedInterfaces(dataDir: string, names: string[]): Promise<() => Promise<void>> {
  const file = fileIn(dataDir);
  await writeFile(`${file}.new`, names.map((name) => `${name}\n`).join(''), { mode: 0o600, flush: true });
  return async () => {
    await rename(`${file}.new`, file);
    await syncFolder(dataDir);
  };
}
