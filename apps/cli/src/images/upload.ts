import { createHash } from 'node:crypto';
import { accessSync, constants, createReadStream, type Stats, statSync } from 'node:fs';
import { basename, resolve as absolute } from 'node:path';
import { API_PREFIX, UPLOADS_PATH } from '@bootline/contract';
import { ApiError, type ProblemDocument } from '@bootline/contract/client';
import { DefaultHttpStack, type DetailedError, Upload } from 'tus-js-client';
import { Failure } from '../errors.ts';
import { printNotes } from '../output.ts';
import type { Connection } from '../remote/connection.ts';
import { progressBar } from './progress.ts';
import { rememberUpload, unfinishedUpload } from './unfinished.ts';

/** Small enough for the body limit of most proxies. */
const CHUNK_BYTES = 64 * 2 ** 20;
/** About two minutes in all, counted afresh after any progress. */
const RETRY_DELAYS_MS = [200, 1000, ...Array<number>(40).fill(3000)];
/** No answer, a lost place, a lock, or a server or proxy that is on its way back. */
const PASSING = new Set([0, 408, 409, 423, 429, 502, 503, 504]);

export interface LocalFile {
  path: string;
  /** Differs once the file has been written to, so that an upload never joins two contents. */
  key: string;
}

export function localFile(path: string, serverUrl: string): LocalFile {
  let stats: Stats;
  try {
    accessSync(path, constants.R_OK);
    stats = statSync(path);
  } catch (error) {
    throw new Failure(`Cannot read ${path} (${(error as NodeJS.ErrnoException).code}).`);
  }
  if (stats.isDirectory()) throw new Failure(`${path} is a folder. Pack it as a zip or tar, or put it in a --library.`);
  if (!stats.isFile() || stats.size === 0) throw new Failure(`${path} is empty, or not a plain file.`);
  const identity = JSON.stringify([serverUrl, absolute(path), stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs]);
  return { path, key: createHash('sha256').update(identity).digest('hex') };
}

/** Sends a file by tus, from wherever an earlier run ended. Gives an id that serves as a file's. */
export function upload({ url, token, ca }: Connection, { path, key }: LocalFile): Promise<string> {
  const endpoint = url + API_PREFIX + UPLOADS_PATH;
  const earlier = unfinishedUpload(key);
  const bar = progressBar(basename(path));
  let id = earlier ?? '';
  let announced = false;
  return new Promise<string>((resolve, reject) => {
    const transfer: Upload = new Upload(createReadStream(path), {
      endpoint,
      uploadUrl: earlier && `${endpoint}/${earlier}`,
      httpStack: new DefaultHttpStack({ ca }),
      headers: { authorization: `Bearer ${token}` },
      metadata: { filename: basename(path) },
      chunkSize: CHUNK_BYTES,
      retryDelays: RETRY_DELAYS_MS,
      storeFingerprintForResuming: false,
      onUploadUrlAvailable: () => {
        id = transfer.url?.split('/').at(-1) ?? '';
        // Only the id is taken from the answer: the token goes to our own URL, with its path behind a proxy.
        transfer.url = `${endpoint}/${id}`;
        rememberUpload(key, id);
        if (id === earlier && !announced) printNotes(`Carrying on with the earlier upload of ${path}.`);
        announced = true;
      },
      onAfterResponse: (request, response) => {
        // The library takes any failed HEAD for a lost upload and starts from nothing, even on a proxy's 502.
        if (request.getMethod() === 'HEAD' && PASSING.has(response.getStatus())) throw new Error('Not back yet.');
      },
      onShouldRetry: ({ originalResponse }) => PASSING.has(originalResponse?.getStatus() ?? 0),
      onProgress: (bytes, size) => bar.update(bytes, size),
      onSuccess: () => resolve(id),
      onError: (error) => reject(explain(error, path)),
    });
    transfer.start();
  }).finally(() => bar.stop());
}

function explain(error: Error, path: string): Error {
  const { originalResponse: response, causingError } = error as Partial<DetailedError>;
  if (response?.getHeader('content-type')?.includes('problem+json') && response.getBody())
    return new ApiError(JSON.parse(response.getBody()) as ProblemDocument);
  const why = response ? `status ${response.getStatus()}` : (causingError ?? error).message;
  return new Failure(`The upload of ${path} stopped (${why}). The same command carries on from there.`);
}
