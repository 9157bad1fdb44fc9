import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import type { AddressGuard } from '@bootline/tftp';
import { basicAuthorization, guardedLookup, redirectUrl, refusalOfAddress } from '@bootline/tftp/internal';
import { type ApiReply, Nonsense } from './outside-api.ts';

const MAX_ANSWER_BYTES = 256 * 1024;
const MAX_REDIRECTS = 5;
const REDIRECTS = [301, 302, 303, 307, 308];

/** Not `fetch`, which refuses some ports, and follows a redirect to any address. */
export async function getReply(
  first: URL,
  signal: AbortSignal,
  guard: AddressGuard = refusalOfAddress,
): Promise<ApiReply> {
  for (let url = first, redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const response = await get(url, signal, guard);
    const { statusCode: status = 0, headers } = response;
    if (!REDIRECTS.includes(status)) return { status, text: await textOf(response) };
    response.destroy();
    try {
      url = redirectUrl(url, headers.location);
    } catch {
      throw new Nonsense('it redirects to no http or https URL, or from https to http');
    }
  }
  throw new Nonsense(`it redirects more than ${MAX_REDIRECTS} times`);
}

function get(url: URL, signal: AbortSignal, guard: AddressGuard): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => {
    const refusal = guard(url.hostname);
    if (refusal) throw refusal;
    const headers = { accept: 'application/json', 'user-agent': 'Bootline', ...basicAuthorization(url) };
    const options = { signal, headers, agent: false, lookup: guardedLookup(guard) };
    const client = url.protocol === 'https:' ? https : http;
    client.get(url.origin + url.pathname + url.search, options, resolve).on('error', reject);
  });
}

async function textOf(response: IncomingMessage): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response as AsyncIterable<Buffer>) {
    if ((size += chunk.length) > MAX_ANSWER_BYTES) throw new Nonsense(`it is over ${MAX_ANSWER_BYTES / 1024} KiB`);
    chunks.push(chunk);
  }
  return new TextDecoder().decode(Buffer.concat(chunks));
}
