import { mkdir, rename, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import { Recovery } from './recovery-link.ts';

// The embedded database admits one process, so `bootline recover` asks a running server through files in its data
// folder: ID.request, answered by ID.answer. Being able to write there is the proof of who is asking.

export const REQUEST = '.request';
export const ANSWER = '.answer';
export const ANSWER_WITHIN_MS = 30_000;

export const RecoveryAnswer = z.union([
  z.object({ recovery: Recovery, origin: z.string() }),
  z.object({ refusal: z.string() }),
]);
export type RecoveryAnswer = z.infer<typeof RecoveryAnswer>;

export const mailboxIn = (dataDir: string): string => join(dataDir, 'recovery');

/** The other side never sees half a message. */
export async function post(file: string, message: object): Promise<void> {
  await mkdir(dirname(file), { recursive: true, mode: 0o700 });
  await writeFile(`${file}.new`, JSON.stringify(message), { mode: 0o600, flag: 'wx' });
  await rename(`${file}.new`, file);
}
