import { Worker } from 'node:worker_threads';
import type { Imported, ReadOptions } from '@bootline/importers';

const MOST_SECONDS = 120;
const MOST_MEGABYTES = 2048;

export interface ReadJob {
  bytes: Uint8Array;
  options: Pick<ReadOptions, 'name' | 'format' | 'columns'>;
  /** Where the file is on this server. Only then are its includes followed: an upload must not name our files. */
  path?: string;
}

/** `included` holds the files and folders that it names. */
type Read = Imported & { included?: string[] };

export const unreadable = (message: string): Imported => ({
  format: 'unknown',
  machines: [],
  problems: [{ severity: 'error', message }],
});

/** The thread ends with the job, and takes the parsers' memory with it. */
export async function readInThread(script: string, job: ReadJob, signal?: AbortSignal): Promise<Read> {
  const thread = new Worker(script, { workerData: job, resourceLimits: { maxOldGenerationSizeMb: MOST_MEGABYTES } });
  const end = (): void => void thread.terminate();
  const timer = setTimeout(end, MOST_SECONDS * 1000);
  signal?.addEventListener('abort', end);
  const tooMuch = (what: string): Imported => unreadable(`Reading it takes more than ${what}. Split it into several.`);
  try {
    return await new Promise<Read>((resolve, reject) => {
      thread.once('message', (text: string) => resolve(JSON.parse(text) as Read));
      thread.once('error', (error: NodeJS.ErrnoException) =>
        error.code === 'ERR_WORKER_OUT_OF_MEMORY' ? resolve(tooMuch(`${MOST_MEGABYTES} MiB`)) : reject(error),
      );
      thread.once('exit', () => resolve(tooMuch(`${MOST_SECONDS} s`)));
    });
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', end);
    end();
  }
}
