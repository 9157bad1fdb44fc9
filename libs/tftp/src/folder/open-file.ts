import { constants, type Stats } from 'node:fs';
import { type FileHandle, open, stat } from 'node:fs/promises';
import type { ReadSource } from '../server/types.ts';
import { asRefusal, FileRefusal, tftpErrorOf } from './refusal.ts';

export interface OpenFile extends ReadSource {
  modifiedMs: number;
  /** When the file, or its name, last changed on this system's clock. A copy cannot keep this as it keeps `modifiedMs`. */
  changedMs: number;
  /** Set when the bytes are those of this descriptor from its start, so that the system can send them itself. */
  fd?: number;
  /** Whether it was written to since it was opened. A file that is replaced by renaming keeps its bytes. */
  hasChanged?(): Promise<boolean>;
  close(): Promise<void>;
}

export interface FileRules {
  /** BSD's rule: others must have the permission too, whoever runs the server. */
  publicOnly?: boolean;
}

const COARSEST_FILE_CLOCK_MS = 2000;

/** Opens a regular file. `verify` can still refuse it by throwing. */
export async function openFile(
  path: string,
  { publicOnly }: FileRules = {},
  verify?: (handle: FileHandle) => Promise<void>,
): Promise<OpenFile> {
  let handle: FileHandle | undefined;
  try {
    // Merely opening a device can act on it: a watchdog starts, a tape rewinds.
    requireRegular(await stat(path));
    // Without O_NONBLOCK, a FIFO that has just taken the file's place would hold a thread until someone wrote to it.
    handle = await open(path, constants.O_RDONLY | constants.O_NONBLOCK | (verify ? constants.O_NOFOLLOW : 0));
    await verify?.(handle);
    const stats = await handle.stat();
    requireRegular(stats);
    if (publicOnly && !(stats.mode & constants.S_IROTH))
      throw new FileRefusal('forbidden', 'it is not readable by everyone (chmod o+r).');
    return { ...fileOf(handle, stats), identity: identityOf(path, stats) };
  } catch (error) {
    await handle?.close();
    throw asRefusal(error);
  }
}

/** None for a file that has only just changed: a second write in the same tick of the disk's clock would not show. */
function identityOf(path: string, { dev, ino, mtimeMs, ctimeMs }: Stats): string | undefined {
  return Date.now() - ctimeMs > COARSEST_FILE_CLOCK_MS ? `${dev} ${ino} ${mtimeMs} ${ctimeMs} ${path}` : undefined;
}

function requireRegular(stats: Stats): void {
  if (stats.isDirectory()) throw new FileRefusal('missing', 'it is a folder.');
  if (!stats.isFile()) throw new FileRefusal('forbidden', 'it is not a regular file.');
}

export function fileOf(handle: FileHandle, { size, mtimeMs, ctimeMs }: Stats): OpenFile {
  return {
    size,
    fd: handle.fd,
    modifiedMs: mtimeMs,
    changedMs: ctimeMs,
    read: async (buffer, position) => (await handle.read(buffer, 0, buffer.length, position)).bytesRead,
    hasChanged: () => handle.stat().then((now) => now.size !== size || now.mtimeMs !== mtimeMs),
    close: () => handle.close(),
  };
}

/** Fails the transfer of a file that is written to meanwhile, as the client would boot halves of two versions. */
export function unchanging(file: OpenFile): ReadSource {
  return {
    size: file.size,
    identity: file.identity,
    async read(buffer, position) {
      const bytesRead = await file.read(buffer, position);
      if (await file.hasChanged?.()) throw tftpErrorOf(new FileRefusal('replaced', 'it changed while it was sent.'));
      return bytesRead;
    },
    close: () => file.close(),
  };
}
