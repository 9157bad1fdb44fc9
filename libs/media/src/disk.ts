import { constants } from 'node:fs';
import { open } from 'node:fs/promises';
import { isAbsolute, relative, sep } from 'node:path';

const FAULTS: Record<string, string> = {
  ENOENT: 'does not exist. Check the path, and that its volume is mounted.',
  ENOTDIR: 'is not a folder, or lies below something that is not. Check the path.',
  EACCES: 'cannot be read: permission denied. Give the user that runs Bootline read access.',
  EPERM: 'cannot be read: the system forbids it. Give the user that runs Bootline read access.',
  ELOOP: 'is a loop of symbolic links. Replace the link with the real thing.',
  ENAMETOOLONG: 'has a name that is too long. Shorten it.',
};

export function errorCode(cause: unknown): string {
  return (cause as NodeJS.ErrnoException | undefined)?.code ?? 'unknown error';
}

/** Finishes a sentence that starts with the name of what could not be read. */
export function describeDiskFault(cause: unknown): string {
  const code = errorCode(cause);
  return FAULTS[code] ?? `cannot be read (${code}). Check the disk or network share that holds it.`;
}

/** Whether `path` is `folder` or lies below it. Both are real paths. */
export function isWithin(folder: string, path: string): boolean {
  const route = relative(folder, path);
  return route !== '..' && !route.startsWith(`..${sep}`) && !isAbsolute(route);
}

/** Reads at most `limit` bytes from the start of a file. */
export async function readStart(path: string, limit: number): Promise<Buffer> {
  // Without O_NONBLOCK, a FIFO put in the file's place since it was checked would hold a thread for ever.
  const file = await open(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const bytes = Buffer.alloc(Math.min((await file.stat()).size, limit));
    let filled = 0;
    while (filled < bytes.length) {
      const { bytesRead } = await file.read(bytes, filled, bytes.length - filled, filled);
      if (bytesRead === 0) break;
      filled += bytesRead;
    }
    return bytes.subarray(0, filled);
  } finally {
    await file.close();
  }
}
