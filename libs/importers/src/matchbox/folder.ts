import { MAX_IMPORT_BYTES, type Origin } from '../imported.ts';
import { type Problems, Refusal } from '../problems.ts';
import { quote } from '../text.ts';

/** Each file's bytes, by its path with forward slashes. */
export type Folder = Map<string, Uint8Array>;

export const DATA_FOLDERS = ['groups', 'profiles', 'ignition', 'cloud', 'generic', 'boot'];
export const FOLDER_LIMITS = { files: 50_000, fileBytes: 2 * 2 ** 20, depth: 8 } as const;

/** Editors' backups and the like, which neither server would have read. */
export const isClutter = (path: string): boolean => /(?:^|\/)(?:\.|__MACOSX\/)|~$/.test(path);

export const tooLarge = (path: string): Refusal =>
  new Refusal(
    `${quote(path)} is too large: a file may have ${FOLDER_LIMITS.fileBytes / 2 ** 20} MiB, and all together ` +
      `${MAX_IMPORT_BYTES / 2 ** 20} MiB. Move kernels and the like to the assets folder.`,
  );

/** The names under one subfolder, in order. */
export function namesIn(folder: Folder, subfolder: string): string[] {
  const paths = [...folder.keys()].filter((path) => path.startsWith(`${subfolder}/`));
  return paths.map((path) => path.slice(subfolder.length + 1)).sort();
}

/** A fault in one file must not hide those of the others. */
export function attempt<Result>(problems: Problems, at: Origin, read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    // A value that is nested without end overflows the stack.
    if (error instanceof RangeError) problems.add('error', at, 'It is nested too deep to be read.');
    else if (error instanceof Refusal) problems.add('error', { ...at, ...error.at }, error.message);
    else throw error;
    return undefined;
  }
}
