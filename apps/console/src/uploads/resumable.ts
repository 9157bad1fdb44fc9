import { ApiError, type ProblemDocument } from '@bootline/contract/client';
import type { DetailedError } from 'tus-js-client';
import { refusal } from '../api/client.ts';
import { findUnfinished, keyOf, rememberUnfinished } from './unfinished.ts';

/** Small enough for the body limit of most proxies, large enough to keep a fast link busy. */
const CHUNK_BYTES = 64 * 2 ** 20;
/** About ten minutes in all, counted afresh after any progress. */
const RETRY_DELAYS_MS = [500, 1000, 2000, ...Array<number>(200).fill(3000)];
/** No answer, a lost place, a lock, or a server or proxy that is on its way back. */
const PASSING = new Set([0, 408, 409, 423, 429, 502, 503, 504]);

export interface Transfer {
  signal: AbortSignal;
  onProgress: (bytesSent: number) => void;
  onInterrupted: () => void;
}

/** Sends a file by tus, from wherever an earlier try ended. Gives the upload's id. */
export async function sendResumably(file: File, { signal, onProgress, onInterrupted }: Transfer): Promise<string> {
  const { Upload } = await import('tus-js-client');
  signal.throwIfAborted();
  const key = keyOf(file);
  return new Promise((resolve, reject) => {
    const upload = new Upload(file, {
      endpoint: new URL('/api/v1/uploads', location.origin).href,
      uploadUrl: findUnfinished(key)?.url,
      metadata: { filename: file.name },
      chunkSize: CHUNK_BYTES,
      retryDelays: RETRY_DELAYS_MS,
      storeFingerprintForResuming: false,
      onUploadUrlAvailable: () => {
        if (upload.url && !signal.aborted)
          rememberUnfinished({ key, name: file.name, size: file.size, url: upload.url });
      },
      onAfterResponse: (request, response) => {
        // The library takes any failed HEAD for a lost upload and starts from nothing, even on a proxy's 502.
        if (request.getMethod() === 'HEAD' && PASSING.has(response.getStatus())) throw new Error('Not back yet.');
      },
      onShouldRetry: ({ originalResponse }) => {
        const passing = PASSING.has(originalResponse?.getStatus() ?? 0);
        if (passing) onInterrupted();
        return passing;
      },
      onProgress,
      onSuccess: () => resolve(upload.url?.split('/').at(-1) ?? ''),
      onError: (error) => reject(explain(error)),
    });
    signal.addEventListener('abort', () => {
      void upload.abort();
      reject(new Error('The upload was cancelled.'));
    });
    upload.start();
  });
}

function explain(error: Error): Error {
  const response = (error as DetailedError).originalResponse;
  if (!response) return error;
  if (response.getHeader('content-type')?.includes('problem+json') && response.getBody()) {
    return new ApiError(JSON.parse(response.getBody()) as ProblemDocument);
  }
  return refusal(`The server, or a proxy in front of it, answered ${response.getStatus()}.`);
}
