// Uploads that a later run can carry on with: a file each, so that two runs do not overwrite each other's.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { loginsPath } from '../remote/saved-logins.ts';

const pathOf = (key: string): string => join(dirname(loginsPath()), 'uploads', key);

/** With no folder to write in, an upload still works; it only cannot outlive its run. */
function ifPossible<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

export const unfinishedUpload = (key: string): string | undefined =>
  ifPossible(() => /^[\w-]+$/.exec(readFileSync(pathOf(key), 'utf8'))?.[0]);

export function rememberUpload(key: string, id: string): void {
  ifPossible(() => {
    mkdirSync(dirname(pathOf(key)), { recursive: true, mode: 0o700 });
    writeFileSync(pathOf(key), id, { mode: 0o600 });
  });
}

export function forgetUpload(key: string): void {
  ifPossible(() => rmSync(pathOf(key)));
}
