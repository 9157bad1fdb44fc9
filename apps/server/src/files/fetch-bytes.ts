import { get as httpGet, type IncomingMessage } from 'node:http';
import { get as httpsGet } from 'node:https';
import { FetchError, guardedLookup } from '@bootline/tftp/internal';
import { Problem } from '../http/problem.ts';
import { fetchableUrl } from './fetchable-url.ts';

export interface FetchLimits {
  bytes: number;
  seconds: number;
}

export interface FetchWatch {
  signal?: AbortSignal;
  /** Told the size that the server declares, before the first byte. What it throws is passed on as it is. */
  onSize?(bytes: number): Promise<void>;
}

const SILENCE_SECONDS = 120;
const MAX_REDIRECTS = 5;
const REDIRECTS = [301, 302, 303, 307, 308];

/** The bytes at an http or https URL. Every failure to fetch them is a `FetchError`. */
export async function* fetchBytes(
  address: string,
  limits: FetchLimits,
  watch: FetchWatch = {},
): AsyncGenerator<Buffer> {
  const ended = new AbortController();
  const { signal } = ended;
  const overall = setTimeout(() => ended.abort(`it took over ${limits.seconds} s`), limits.seconds * 1000);
  const silence = setTimeout(() => ended.abort(`nothing came for ${SILENCE_SECONDS} s`), SILENCE_SECONDS * 1000);
  const cancel = (): void => ended.abort('it was cancelled');
  watch.signal?.addEventListener('abort', cancel);
  let response: IncomingMessage | undefined;
  try {
    watch.signal?.throwIfAborted();
    response = await follow(fetchableUrl(address), signal);
    const declared = response.headers['content-length'];
    if (declared) await watch.onSize?.(Number(declared));
    let size = 0;
    for await (const chunk of response as AsyncIterable<Buffer>) {
      silence.refresh();
      size += chunk.length;
      if (size > limits.bytes)
        throw new FetchError(`the file is over the limit of ${limits.bytes / 2 ** 20} MiB; check the URL`);
      yield chunk;
    }
    // A body without a declared length ends quietly when we close the connection.
    signal.throwIfAborted();
  } catch (error) {
    if (error instanceof FetchError || error instanceof Problem) throw error;
    const { code, message } = error as NodeJS.ErrnoException;
    const reason = signal.aborted ? String(signal.reason) : (code ?? message);
    throw new FetchError(`it could not be fetched (${reason}); check the URL, or download the file and upload it`);
  } finally {
    response?.destroy();
    clearTimeout(overall);
    clearTimeout(silence);
    watch.signal?.removeEventListener('abort', cancel);
  }
}

async function follow(url: URL, signal: AbortSignal, redirects = 0): Promise<IncomingMessage> {
  const get = url.protocol === 'https:' ? httpsGet : httpGet;
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    get(url, { signal, agent: false, lookup: guardedLookup(), headers: { 'user-agent': 'Bootline' } }, resolve).on(
      'error',
      reject,
    );
  });
  const { statusCode = 0, headers } = response;
  if (statusCode === 200) return response;
  response.destroy();
  if (!REDIRECTS.includes(statusCode) || !headers.location)
    throw new FetchError(`${url.host} answered ${statusCode}; check the URL`);
  if (redirects === MAX_REDIRECTS)
    throw new FetchError(`it redirects more than ${MAX_REDIRECTS} times; give the final URL`);
  return follow(fetchableUrl(headers.location, url), signal, redirects + 1);
}
