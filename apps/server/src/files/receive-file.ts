import { createHash } from 'node:crypto';
import { open } from 'node:fs/promises';
import { Problem } from '../http/problem.ts';

export interface Received {
  sha256: string;
  size: number;
}

export function tooLarge(maxBytes: number): Problem {
  return new Problem(
    413,
    `The file is over the limit of ${maxBytes / 2 ** 30} GiB. Split it, or serve it from elsewhere.`,
  );
}

export function diskFull(): Problem {
  return new Problem(
    507,
    'The disk that holds the data folder has no room for this file. Free some space, then send it again.',
  );
}

export function explainDiskFault(error: unknown): unknown {
  return ['ENOSPC', 'EDQUOT'].includes((error as NodeJS.ErrnoException).code ?? '') ? diskFull() : error;
}

const READ_BYTES = 2 ** 20;

/** Hashes and syncs a file that something else wrote. One buffer serves throughout, so memory stays flat. */
export async function sealFile(path: string, signal?: AbortSignal): Promise<Received> {
  const hash = createHash('sha256');
  const buffer = Buffer.allocUnsafe(READ_BYTES);
  let size = 0;
  const file = await open(path, 'r+');
  try {
    for (let read; (read = (await file.read(buffer)).bytesRead) > 0; size += read) {
      signal?.throwIfAborted();
      hash.update(buffer.subarray(0, read));
    }
    await file.sync();
  } finally {
    await file.close();
  }
  return { sha256: hash.digest('hex'), size };
}

/** Writes the bytes to `path` and syncs them, holding one chunk at a time. */
export async function receiveFile(source: AsyncIterable<Buffer>, path: string, maxBytes: number): Promise<Received> {
  const hash = createHash('sha256');
  let size = 0;
  const file = await open(path, 'w', 0o600);
  try {
    for await (const chunk of source) {
      size += chunk.length;
      if (size > maxBytes) throw tooLarge(maxBytes);
      hash.update(chunk);
      // Unlike `write`, this goes on after a short write.
      await file.writeFile(chunk);
    }
    await file.sync();
  } finally {
    await file.close();
  }
  return { sha256: hash.digest('hex'), size };
}
