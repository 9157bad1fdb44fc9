import type { Readable, Writable } from 'node:stream';

const HUNG_MS = 2000;

/** For cleaning up after the caller's code, which must not be able to keep the server from closing. */
export async function unlessHung(work: unknown): Promise<void> {
  if (!work) return;
  let timer: NodeJS.Timeout | undefined;
  try {
    await Promise.race([work, new Promise((resolve) => (timer = setTimeout(resolve, HUNG_MS)))]);
  } finally {
    clearTimeout(timer);
  }
}

/** A file stream is returned before its file is open. Waiting lets a failure to open be the answer to the request. */
export async function whenOpen(stream: Readable | Writable): Promise<void> {
  if ('pending' in stream && stream.pending === true && !stream.destroyed) {
    await new Promise((resolve) => {
      for (const event of ['ready', 'error', 'close']) stream.once(event, resolve);
    });
  }
  if (stream.errored) throw stream.errored;
}

export function destroyStream(stream: Readable | Writable, error?: Error): Promise<void> {
  return new Promise((resolve) => {
    stream.once('close', resolve).destroy(error);
    if (stream.closed) resolve();
  });
}
