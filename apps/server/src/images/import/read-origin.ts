import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { TreeFile } from '@bootline/contract';
import { recognise, type Recognised, recogniseFolder, NoRoomError, SourceError } from '@bootline/media';
import { lostFile, unknownFile } from '../../files/file-row.ts';
import type { Arrival } from '../../files/files.service.ts';
import { invalidField, Problem } from '../../http/problem.ts';
import { fieldOf, type Origin } from './origin.ts';
import type { Staging } from './staging.ts';

export interface Reading {
  recognised: Recognised;
  /** The one file that was read. A folder has none. */
  whole?: Arrival;
}

const MAX_NAME_BYTES = 255;

/** Finds out what an origin is. `stored` holds the files that it names. */
export async function readOrigin(
  origin: Origin,
  stored: Map<string, Arrival>,
  staging: Staging,
  signal?: AbortSignal,
): Promise<Reading> {
  try {
    if ('folder' in origin) return { recognised: await readFolder(origin.folder, stored, staging) };
    const whole = 'fetched' in origin ? origin.fetched : await readable('source', origin.source, stored);
    staging.know(whole);
    const workDir = await staging.folder('unpacked');
    return { whole, recognised: await recognise(whole.path, { name: whole.name, workDir, signal }) };
  } catch (error) {
    if (!(error instanceof SourceError)) throw error;
    if (error instanceof NoRoomError) throw new Problem(507, error.message);
    throw new Problem(400, error.message, [{ field: fieldOf(origin), message: error.message }]);
  }
}

async function readFolder(files: TreeFile[], stored: Map<string, Arrival>, staging: Staging): Promise<Recognised> {
  checkPaths(files);
  const directory = await staging.folder('folder');
  for (const [index, { path, fileId }] of files.entries()) {
    await staging.mirror(await readable(`folder.${index}.fileId`, fileId, stored), join(directory, path));
  }
  const [top, another] = new Set(files.map(({ path }) => (path.includes('/') ? path.split('/')[0] : '')));
  return recogniseFolder(directory, { name: (another === undefined && top) || 'Folder' });
}

async function readable(field: string, id: string, stored: Map<string, Arrival>): Promise<Arrival> {
  const file = stored.get(id);
  if (!file) throw invalidField(field, unknownFile(id));
  if ((await stat(file.path).catch(() => undefined))?.size !== file.size)
    throw invalidField(field, lostFile(file.name));
  return file;
}

/** Case and accents are folded, since some file systems would write one such file over the other. */
function checkPaths(files: TreeFile[]): void {
  const kinds = new Map<string, 'file' | 'folder'>();
  for (const [index, { path }] of files.entries()) {
    const refusal = (fault: string): Problem => invalidField(`folder.${index}.path`, `"${path}" ${fault}`);
    const parts = path.normalize().toLowerCase().split('/');
    if (path.includes('\\') || parts.some((part) => ['', '.', '..'].includes(part))) {
      throw refusal('is not a path inside the folder; write it like i386/booter');
    }
    if (path.split('/').some((part) => Buffer.byteLength(part) > MAX_NAME_BYTES)) {
      throw refusal(`has a name of over ${MAX_NAME_BYTES} bytes; shorten it`);
    }
    for (let depth = 1; depth <= parts.length; depth++) {
      const key = parts.slice(0, depth).join('/');
      const kind = depth === parts.length ? 'file' : 'folder';
      if (kinds.has(key) && (kind === 'file' || kinds.get(key) === 'file')) {
        throw refusal('is there twice, if case is ignored, or as a file and as a folder; remove or rename one');
      }
      kinds.set(key, kind);
    }
  }
}
