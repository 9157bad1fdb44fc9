import { get as httpGet, type IncomingMessage } from 'node:http';
import { get as httpsGet } from 'node:https';
import { fetchableUrl, FetchError, guardedLookup } from './address-guard.ts';

export interface FetchLimits {
  bytes: number;
  seconds: number;
}

const MAX_REDIRECTS = 5;
const REDIRECTS = [301, 302, 303, 307, 308];

/** The bytes at an http or https URL. Every failure is a `FetchError`. */
export async function* fetchBytes(address: string, limits: FetchLimits): AsyncGenerator<Buffer> {
  const signal = AbortSignal.timeout(limits.seconds * 1000);
  try {
    let size = 0;
    for await (const chunk of (await follow(fetchableUrl(address), signal)) as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > limits.bytes)
        throw new FetchError(`the file is over the limit of ${limits.bytes / 2 ** 20} MiB; check the URL`);
      yield chunk;
    }
  } catch (error) {
    if (error instanceof FetchError) throw error;
    const { code, message } = error as NodeJS.ErrnoException;
    const reason = signal.aborted ? `it took over ${limits.seconds} s` : (code ?? message);
    throw new FetchError(`it could not be fetched (${reason}); check the URL, or download the file and upload it`);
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
