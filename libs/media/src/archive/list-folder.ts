import { opendir, readlink } from 'node:fs/promises';
import { join } from 'node:path';
import { Listing } from '../source/listing.ts';
import { isMacClutter } from './unpacker.ts';

/** Each regular file's place on disk by its path, under the same rules as an archive. */
export async function listFolder(directory: string): Promise<Map<string, string>> {
  const listing = new Listing<string>();
  const prefixes = [''];
  for (const prefix of prefixes) {
    for await (const entry of await opendir(join(directory, prefix))) {
      const path = prefix + entry.name;
      listing.count(path);
      if (isMacClutter(path)) continue;
      if (entry.isDirectory()) prefixes.push(`${path}/`);
      else if (entry.isFile()) listing.addFile(path, join(directory, path));
      else if (entry.isSymbolicLink()) listing.addLink(path, await readlink(join(directory, path)));
    }
  }
  return listing.resolve('refuse');
}
