import type { OutsideWord } from '@bootline/policy';
import { Nonsense, type OutsideApi } from './outside-api.ts';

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
    // Loaded on first use, so that a worker with no API to ask does not pay for HTTP and TLS.
    const { getReply } = await import('./get-reply.ts');
    const reply = await getReply(new URL(url), signal);
    if (reply.status >= 500) return { service, kind: 'outside-down', why: `answered ${reply.status}` };
    const reading = await api.read(reply);
    if (typeof reading === 'string') return { service, kind: 'nothing', why: reading };
    return Array.isArray(reading) ? { service, kind: 'images', images: reading } : reading;
  } catch (error) {
    if (error instanceof Nonsense)
      return { service, kind: 'outside-invalid', why: `gave a wrong answer: ${error.message}` };
    const { code, message } = error as NodeJS.ErrnoException;
    return { service, kind: 'outside-down', why: `could not be reached (${code ?? message})` };
  }
}
