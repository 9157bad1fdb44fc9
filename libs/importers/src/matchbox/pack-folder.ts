import { existsSync } from 'node:fs';
import { readdir, readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { MAX_IMPORT_BYTES } from '../imported.ts';
import { Refusal } from '../problems.ts';
import { DATA_FOLDERS, FOLDER_LIMITS, isClutter, tooLarge } from './folder.ts';

const SIGNS = [
  'groups',
  'profiles',
  ...['default', 'mac', 'uuid'].flatMap((name) => [`boot/${name}`, `cloud/${name}`]),
];

/**
 * A tar of a Matchbox or bootcfg data folder, with links followed and without its assets. Undefined for any other path.
 * Rejects if a file cannot be read, or the folder is over a limit.
 */
export async function packFolder(directory: string): Promise<Uint8Array | undefined> {
  if (!SIGNS.some((sign) => existsSync(join(directory, sign)))) return undefined;
  const pack = (await import('tar-stream')).default.pack();
  const packed = buffer(pack);
  let [count, total] = [0, 0];
  const add = async (path: string, depth: number): Promise<void> => {
    const stats = await stat(join(directory, path));
    if (++count > FOLDER_LIMITS.files || depth > FOLDER_LIMITS.depth)
      throw new Refusal(
        `The folder holds over ${FOLDER_LIMITS.files} files, or is over ${FOLDER_LIMITS.depth} folders deep.`,
      );
    if (stats.isDirectory()) {
      for (const name of (await readdir(join(directory, path))).sort())
        if (!isClutter(name)) await add(`${path}/${name}`, depth + 1);
    } else if (stats.isFile()) {
      if (stats.size > FOLDER_LIMITS.fileBytes || (total += stats.size) > MAX_IMPORT_BYTES) throw tooLarge(path);
      pack.entry({ name: path, mtime: new Date(0) }, await readFile(join(directory, path)));
    }
  };
  for (const name of await readdir(directory)) if (DATA_FOLDERS.includes(name)) await add(name, 1);
  pack.finalize();
  return packed;
}
