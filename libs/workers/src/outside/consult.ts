import { unescape } from 'node:querystring';
import type { OutsideWord } from '@bootline/policy';
import { type ApiReply, Nonsense, type OutsideApi } from './outside-api.ts';

export const MAX_ANSWER_BYTES = 256 * 1024;

/** Asks once. It never rejects: whatever goes wrong is a word that grants nothing. */
export async function consult(api: OutsideApi, url: string, timeoutMs: number): Promise<OutsideWord> {
  const { service } = api;
  const abort = new AbortController();
  let timer: NodeJS.Timeout | undefined;
  // A race, because reading an answer may look up a name, which no signal stops.
  const late = new Promise<OutsideWord>((resolve) => {
    const why = `did not answer within ${timeoutMs / 1000} s`;
    timer = setTimeout(resolve, timeoutMs, { service, kind: 'outside-slow', why });
  });
  try {
    return await Promise.race([wordOf(api, url, abort.signal), late]);
  } finally {
    clearTimeout(timer);
    abort.abort();
  }
}

async function wordOf(api: OutsideApi, url: string, signal: AbortSignal): Promise<OutsideWord> {
  const { service } = api;
  try {
    const reply = await get(url, signal);
    if (reply.status >= 500) return { service, kind: 'outside-down', why: `answered ${reply.status}` };
    const reading = await api.read(reply);
    if (typeof reading === 'string') return { service, kind: 'nothing', why: reading };
    return Array.isArray(reading) ? { service, kind: 'images', images: reading } : reading;
  } catch (error) {
    if (error instanceof Nonsense)
      return { service, kind: 'outside-invalid', why: `gave a wrong answer: ${error.message}` };
    const { code, message } = ((error as Error).cause ?? error) as NodeJS.ErrnoException;
    return { service, kind: 'outside-down', why: `could not be reached (${code ?? message})` };
  }
}

async function get(text: string, signal: AbortSignal): Promise<ApiReply> {
  const url = new URL(text);
  const headers: Record<string, string> = { accept: 'application/json' };
  // `fetch` refuses a URL that holds credentials. It drops this header on a redirect to another origin.
  if (url.username || url.password) {
    headers.authorization = `Basic ${Buffer.from(unescape(`${url.username}:${url.password}`)).toString('base64')}`;
    url.username = url.password = '';
  }
  const response = await fetch(url, { signal, headers });
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
    if ((size += chunk.length) > MAX_ANSWER_BYTES) throw new Nonsense(`it is over ${MAX_ANSWER_BYTES / 1024} KiB`);
    chunks.push(chunk);
  }
  return { status: response.status, text: new TextDecoder().decode(Buffer.concat(chunks)) };
}
