import { randomBytes } from 'node:crypto';
import { constants } from 'node:fs';
import { access, open, realpath, rename, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Readable, Writable } from 'node:stream';
import { getSystemErrorMap } from 'node:util';
import { Failure } from '../errors.ts';

export const STANDARD_STREAM = '-';

/** These lead to whatever the shell opened, which must be written to and not replaced. */
const DESCRIPTOR_PATH = /^\/dev\/(stdout|stderr|fd\/\d+)$/;

/**
 * Has `fill` write and end a stream, and puts the result at `path` only if it succeeds. A file that is replaced keeps
 * its permissions, and a link to it stays a link. A device or pipe is written as the data comes.
 */
export async function writeWhole<Result>(path: string, fill: (output: Writable) => Promise<Result>): Promise<Result> {
  if (path === STANDARD_STREAM) return fill(process.stdout);
  const existing = await stat(path).catch(() => undefined);
  if (existing && (!existing.isFile() || DESCRIPTOR_PATH.test(path))) {
    return fill((await open(path, 'a')).createWriteStream());
  }
  if (existing) await access(path, constants.W_OK);
  const destination = existing ? await realpath(path) : path;
  const partial = join(dirname(destination), `.tftp-${randomBytes(6).toString('hex')}.part`);
  const handle = await open(partial, 'wx', existing ? 0o600 : 0o666);
  try {
    if (existing) {
      // Only root may give a file away, and some file systems have neither owners nor permissions.
      await handle.chown(existing.uid, existing.gid).catch(() => undefined);
      await handle.chmod(existing.mode & 0o777).catch(() => undefined);
    }
    const result = await fill(handle.createWriteStream({ flush: true }));
    await rename(partial, destination);
    return result;
  } finally {
    await handle.close();
    await rm(partial, { force: true });
  }
}

export async function openInput(path: string): Promise<{ stream: Readable; size?: number }> {
  if (path === STANDARD_STREAM) return { stream: process.stdin };
  const stats = await stat(path);
  if (stats.isDirectory()) throw new Failure(`Cannot read ${path}: it is a folder. Name the files in it.`);
  // Pipes and the files of /proc have a size of 0, whatever they hold.
  return { stream: (await open(path)).createReadStream(), size: (stats.isFile() && stats.size) || undefined };
}

export async function isFolder(path: string): Promise<boolean> {
  return (await stat(path).catch(() => undefined))?.isDirectory() ?? false;
}

/** Such as "no space left on device": Node's own message would name the temporary file. */
export function systemReason(error: unknown): string | undefined {
  const errno = (error as NodeJS.ErrnoException | undefined)?.errno;
  return errno === undefined ? undefined : getSystemErrorMap().get(errno)?.[1];
}
