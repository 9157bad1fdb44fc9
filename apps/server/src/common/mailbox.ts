// The embedded database admits one process, so a command asks a running server through files in its data folder:
// ID.request, answered by ID.answer. Being able to write there is the proof of who is asking.
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';

export const REQUEST = '.request';
export const ANSWER = '.answer';

/** The other side never sees half a message. */
export async function post(file: string, message: object): Promise<void> {
  await mkdir(dirname(file), { recursive: true, mode: 0o700 });
  await writeFile(`${file}.new`, JSON.stringify(message), { mode: 0o600, flag: 'wx' });
  await rename(`${file}.new`, file);
}
