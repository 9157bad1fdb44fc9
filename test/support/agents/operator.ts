// What people do to a server from its own host while machines boot: a large upload, and looking at the console.
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { type IncomingMessage, type OutgoingHttpHeaders, request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';

export interface Console {
  origin: string;
  token: string;
}

/** As `bootline images add` sends them. */
const CHUNK_BYTES = 64 * 2 ** 20;
const ASK_EVERY_MS = 50;

async function call({ origin, token }: Console, method: string, path: string, headers = {}, body?: Buffer) {
  const all: OutgoingHttpHeaders = { authorization: `Bearer ${token}`, ...headers };
  const [response] = (await once(request(origin + path, { method, headers: all }).end(body), 'response')) as [
    IncomingMessage,
  ];
  const text = String(await buffer(response));
  if (response.statusCode! >= 300) throw new Error(`${method} ${path} got ${response.statusCode}: ${text}`);
  return response;
}

let chunk: Buffer | undefined;

function* chunksOf(bytes: number) {
  chunk ??= randomBytes(CHUNK_BYTES);
  for (let offset = 0; offset < bytes; offset += CHUNK_BYTES) {
    chunk.writeDoubleBE(offset);
    yield { offset, body: chunk.subarray(0, bytes - offset) };
  }
}

/** By tus. Gives the file's id. */
export async function upload(server: Console, path: string, bytes: number) {
  const tus = { 'tus-resumable': '1.0.0' };
  const startedAt = Date.now();
  const location = (await call(server, 'POST', path, { ...tus, 'upload-length': bytes })).headers.location!;
  for (const { offset, body } of chunksOf(bytes)) {
    const headers = { ...tus, 'upload-offset': offset, 'content-type': 'application/offset+octet-stream' };
    await call(server, 'PATCH', location, headers, body);
  }
  return { id: location.split('/').at(-1)!, startedAt, endedAt: Date.now() };
}

/** Of what `upload` sends. */
export function digestOf(bytes: number) {
  const hash = createHash('sha256');
  for (const { body } of chunksOf(bytes)) hash.update(body);
  return hash.digest('hex');
}

let asking = false;
const answers: Promise<number>[] = [];

/** Asks for each path in turn, on the clock: a slow answer must not thin out the samples. */
export function startAsking(server: Console, paths: string[]) {
  asking = true;
  void (async () => {
    for (let turn = 0; asking; turn++, await sleep(ASK_EVERY_MS)) {
      const began = performance.now();
      const answer = call(server, 'GET', paths[turn % paths.length]!).then(() => performance.now() - began);
      // `stopAsking` reports it.
      answer.catch(() => undefined);
      answers.push(answer);
    }
  })();
}

/** How long each answer took, in milliseconds. */
export function stopAsking() {
  asking = false;
  return Promise.all(answers.splice(0));
}
