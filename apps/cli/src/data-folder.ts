import { packFolder } from '@bootline/importers';
import { Failure } from './errors.ts';

/** A Matchbox or bootcfg data folder as one archive. Undefined for any other path. */
export async function packDataFolder(path: string): Promise<Uint8Array<ArrayBuffer> | undefined> {
  const bytes = await packFolder(path).catch(({ code, path: file, message }: NodeJS.ErrnoException) => {
    throw new Failure(
      code
        ? `${file ?? path} cannot be read (${code}). Check its permissions, or mend the link.`
        : `${path}: ${message}`,
    );
  });
  return bytes && new Uint8Array(bytes);
}
