import { ApiError, type ProblemDocument, type StoredFile } from '@bootline/contract/client';

/** A browser opens six connections to a server, and a folder's files must leave some for the rest of the page. */
const LANES = 3;
let running = 0;
const waiting: (() => void)[] = [];

interface UploadOptions {
  signal: AbortSignal;
  onProgress: (bytesSent: number) => void;
}

/** Stores a file on the server, when its turn comes. */
export async function upload(file: File, options: UploadOptions): Promise<StoredFile> {
  if (running < LANES) running++;
  else await new Promise<void>((resolve) => waiting.push(resolve));
  try {
    options.signal.throwIfAborted();
    return await send(file, options);
  } finally {
    const next = waiting.shift();
    if (next) next();
    else running--;
  }
}

/** The typed client uses `fetch`, which cannot say how much of a request has left. */
function send(file: File, { signal, onProgress }: UploadOptions): Promise<StoredFile> {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open('POST', `/api/v1/files?${new URLSearchParams({ name: file.name })}`);
    // Left to the browser, a .json file would be labelled as JSON, and read as a request.
    request.setRequestHeader('content-type', 'application/octet-stream');
    request.responseType = 'json';
    request.upload.onprogress = ({ loaded }) => onProgress(loaded);
    request.onloadend = () => {
      if (request.status === 201) resolve(request.response as StoredFile);
      else reject(request.status === 0 ? new Error('The upload was cut off.') : new ApiError(problemOf(request)));
    };
    signal.addEventListener('abort', () => request.abort());
    request.send(file);
  });
}

function problemOf(request: XMLHttpRequest): ProblemDocument {
  if (request.getResponseHeader('content-type')?.includes('problem+json')) return request.response as ProblemDocument;
  const { status, statusText: title } = request;
  return { type: 'about:blank', title, status, detail: `The server answered ${status} ${title}.` };
}
