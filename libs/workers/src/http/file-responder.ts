import { type IncomingMessage, type ServerResponse, STATUS_CODES } from 'node:http';
import { FileRefusal, printable } from '@bootline/tftp/internal';
import { openPublished, type PublishedFile } from '../files/published-file.ts';
import { CALL_HOME_PATH } from '../pxe/call-home.ts';
import type { WorkerContext } from '../runtime/context.ts';
import type { Endpoint } from '../runtime/endpoints.ts';
import { watchReceipt } from './receipt.ts';
import { parseRange } from './range.ts';
import { sendBody } from './send-body.ts';

const STATUS: Record<FileRefusal['kind'], number> = {
  missing: 404,
  forbidden: 403,
  replaced: 410,
  full: 507,
  failed: 500,
};

/** Answers GET and HEAD with exact lengths: no redirect, chunking or compression, which boot clients cannot take. */
export async function respond(
  context: WorkerContext,
  endpoint: Endpoint,
  request: IncomingMessage,
  response: ServerResponse,
  /** Called if the request is part of a boot. */
  onBoot?: () => void,
): Promise<void> {
  const address = request.socket.remoteAddress ?? '';
  const name = pathOf(request.url ?? '');
  // cloud-init calls home with a POST, whose body says nothing that we need.
  const callsHome = request.method === 'POST' && name?.endsWith(`/${CALL_HOME_PATH}`);
  if (request.method !== 'GET' && request.method !== 'HEAD' && !callsHome) {
    context.drops.add('bad-method', `${address} sent ${request.method}; only GET and HEAD are served.`);
    return refuse(response, 405, { Allow: 'GET, HEAD' });
  }
  if (name === undefined) {
    context.drops.add('bad-path', `${address} asked for "${printable(request.url ?? '')}", which is not a valid URL.`);
    return refuse(response, 400);
  }

  let file: PublishedFile;
  try {
    const http = { query: /\?(.*)/s.exec(request.url ?? '')?.[1] ?? '', headers: request.headers };
    file = await openPublished(context, { protocol: 'http', name, address, endpoint, http, onBoot });
  } catch (error) {
    if (!(error instanceof FileRefusal)) throw error;
    return refuse(response, error.status ?? STATUS[error.kind]);
  }
  try {
    await send(file, request, response);
  } finally {
    await file.content.close();
  }
}

async function send(file: PublishedFile, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const { record } = file;
  const { size, modifiedMs, text, mediaType } = file.content;
  const etag = `"${size.toString(16)}-${Math.floor(modifiedMs).toString(16)}"`;
  const modified = new Date(modifiedMs).toUTCString();
  const ifRange = request.headers['if-range'];
  const stale = ifRange !== undefined && ifRange !== etag && ifRange !== modified;
  const range = request.method === 'HEAD' || stale ? undefined : parseRange(request.headers.range, size);
  if (range === 'unsatisfiable') {
    record.end('bad-range');
    return refuse(response, 416, { 'Content-Range': `bytes */${size}` });
  }

  const { first, last } = range ?? { first: 0, last: size - 1 };
  response.writeHead(range ? 206 : 200, {
    'Content-Type': mediaType ?? (text ? 'text/plain; charset=utf-8' : typeOf(file.name)),
    'Content-Length': last - first + 1,
    'Accept-Ranges': 'bytes',
    'X-Content-Type-Options': 'nosniff',
    ...(text ? { 'Cache-Control': 'no-store' } : { ETag: etag, 'Last-Modified': modified }),
    ...(range && { 'Content-Range': `bytes ${first}-${last}/${size}` }),
  });
  if (request.method === 'HEAD') {
    record.end('size-probe');
    return void response.end();
  }
  // Delivering these files spends a boot-once, so part of one, or one that was cut, must not count.
  const receipt = record.part === null || record.part === 'root' ? undefined : watchReceipt(request);
  try {
    await sendBody(file, { first, last }, response);
    if (!receipt) record.end('complete');
    else if (last === size - 1 && record.sentAll)
      void receipt().then((received) => record.end(received ? 'complete' : 'aborted'));
  } catch (error) {
    if (error instanceof FileRefusal) record.end('failed', error.message);
    else record.end('aborted');
  }
}

/** UEFI HTTP boot refuses a file whose type it can tell from neither this header nor the name. */
function typeOf(name: string): string {
  return /\.efi$/i.test(name) ? 'application/efi' : 'application/octet-stream';
}

function pathOf(target: string): string | undefined {
  try {
    // Not the URL class: it would resolve `..` quietly, where we want to refuse it.
    return decodeURIComponent(target.replace(/^https?:\/\/[^/]*/i, '').replace(/\?.*/s, ''));
  } catch {
    return undefined;
  }
}

function refuse(response: ServerResponse, status: number, headers: Record<string, string> = {}): void {
  const body = `${STATUS_CODES[status]}\n`;
  response.writeHead(status, { ...headers, 'Content-Type': 'text/plain', 'Content-Length': body.length }).end(body);
}
