import { readStart } from '../bounded-file.ts';
import { describeDiskFault } from '../disk.ts';
import { LIMITS } from '../limits.ts';
import { parsePlist, type Plist } from '../plist/parse-plist.ts';
import { PlistError } from '../plist/plist-error.ts';
import { error, type Problem } from '../problem.ts';
import type { ReadOptions } from './types.ts';

/** Reads the plist at `path`, or gives the reason why not. `name` is what the message calls the file. */
export async function readInfoFile(
  path: string,
  name: string,
  options: ReadOptions,
): Promise<{ plist: Plist } | { problem: Problem }> {
  const limit = options.limits?.plistBytes ?? LIMITS.plistBytes;
  let bytes: Buffer;
  try {
    bytes = await readStart(path, limit + 1);
  } catch (cause) {
    return { problem: error(`${name} ${describeDiskFault(cause)}`) };
  }
  if (bytes.length > limit) {
    const size = limit.toLocaleString('en');
    return { problem: error(`${name} is larger than the limit of ${size} bytes. Check that it is the right file.`) };
  }
  try {
    return { plist: parsePlist(bytes) };
  } catch (cause) {
    if (!(cause instanceof PlistError)) throw cause;
    return { problem: error(`${name} ${cause.message}`, cause.line) };
  }
}
