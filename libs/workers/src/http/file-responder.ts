import { type IncomingMessage, type ServerResponse, STATUS_CODES } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { LRUCache } from 'lru-cache';
import { openPublished, type PublishedFile } from '../files/published-file.ts';
import { FileRefusal } from '../files/refusal.ts';
import { printable } from '../files/request-path.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { type ByteRange, parseRange } from './range.ts';

const READ_BYTES = 256 * 1024;
const MAX_PINNED_FILES = 50_000;
const STATUS: Record<FileRefusal['kind'], number> = { missing: 404, forbidden: 403, failed: 500 };

/** Answers GET and HEAD with exact lengths: no redirect, chunking or compression, which boot clients cannot take. */
export class FileResponder {
  /** The ETag that each boot first saw for each file. */
  private readonly pinned = new LRUCache<string, string>({ max: MAX_PINNED_FILES });

  constructor(private readonly context: WorkerContext) {}

  async respond(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const address = request.socket.remoteAddress ?? '';
    const name = pathOf(request.url ?? '');
    if (request.method !== 'GET' && request.method !== 'HEAD') {
      this.context.drops.add('bad-method', `${address} sent ${request.method}; only GET and HEAD are served.`);
      return refuse(response, 405, { Allow: 'GET, HEAD' });
    }
    if (name === undefined) {
      this.context.drops.add(
        'bad-path',
        `${address} asked for "${printable(request.url ?? '')}", which is not a valid URL.`,
      );
      return refuse(response, 400);
    }

    let file: PublishedFile;
    try {
      file = await openPublished(this.context, { protocol: 'http', name, address });
    } catch (error) {
      if (!(error instanceof FileRefusal)) throw error;
      return refuse(response, STATUS[error.kind]);
    }
    try {
      await this.send(file, request, response);
    } finally {
      await file.handle.close();
    }
  }

  private async send(file: PublishedFile, request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { size, record } = file;
    const etag = `"${size.toString(16)}-${Math.floor(file.modifiedMs).toString(16)}"`;
    const modified = new Date(file.modifiedMs).toUTCString();
    const ifRange = request.headers['if-range'];
    const stale = ifRange !== undefined && ifRange !== etag && ifRange !== modified;
    const range = request.method === 'HEAD' || stale ? undefined : parseRange(request.headers.range, size);

    if (range === 'unsatisfiable') {
      record.end('bad-range');
      return refuse(response, 416, { 'Content-Range': `bytes */${size}` });
    }
    if (this.changedUnder(file, etag) && range) {
      const fault = 'the file was replaced while this machine was reading it.';
      this.context.drops.add('file-changed', `${request.socket.remoteAddress} asked for "${file.file}": ${fault}`);
      record.end('failed', fault);
      return refuse(response, 410);
    }

    const { first, last } = range ?? { first: 0, last: size - 1 };
    response.writeHead(range ? 206 : 200, {
      'Content-Type': 'application/octet-stream',
      'Content-Length': last - first + 1,
      'Accept-Ranges': 'bytes',
      ETag: etag,
      'Last-Modified': modified,
      'X-Content-Type-Options': 'nosniff',
      ...(range && { 'Content-Range': `bytes ${first}-${last}/${size}` }),
    });
    if (request.method === 'HEAD') {
      record.end('size-probe');
      return void response.end();
    }
    try {
      await pipeline(chunksOf(file, { first, last }), response);
      record.end('complete');
    } catch (error) {
      if (error instanceof FileRefusal) record.end('failed', error.message);
      else record.end('aborted');
    }
  }

  /** Library files are served in place. A Mac that got blocks of two different disk images would corrupt its work. */
  private changedUnder({ grantedTo, file }: PublishedFile, etag: string): boolean {
    if (!grantedTo) return false;
    const key = `${grantedTo} ${file}`;
    const first = this.pinned.get(key);
    if (first === undefined) this.pinned.set(key, etag);
    return first !== undefined && first !== etag;
  }
}

async function* chunksOf({ handle, record }: PublishedFile, { first, last }: ByteRange): AsyncGenerator<Buffer> {
  for (let position = first; position <= last;) {
    const buffer = Buffer.allocUnsafe(Math.min(READ_BYTES, last - position + 1));
    const { bytesRead } = await handle
      .read(buffer, 0, buffer.length, position)
      .catch(({ code }: NodeJS.ErrnoException) => {
        throw new FileRefusal('failed', `the disk answered ${code}.`);
      });
    if (bytesRead === 0) throw new FileRefusal('failed', 'the file shrank while it was being sent.');
    position += bytesRead;
    record.progress(position - first);
    yield buffer.subarray(0, bytesRead);
  }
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
