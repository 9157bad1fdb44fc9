import { API_PREFIX, MAX_FILE_BYTES, UPLOADS_PATH } from '@bootline/contract';
import { Injectable } from '@nestjs/common';
import { Server, type Upload } from '@tus/server';
import type { Response as HttpResponse } from 'express';
import type { Author } from '../audit/happening.ts';
import { markAudited } from '../audit/request-scope.ts';
import { SYSTEM } from '../auth/caller.ts';
import { ChangesService } from '../changes/changes.service.ts';
import { fileNameFrom } from '../files/file-name.ts';
import { FileStore } from '../files/file-store.ts';
import { explainDiskFault, tooLarge } from '../files/receive-file.ts';
import { uploadedBytes } from '../http/deadline.ts';
import { Problem } from '../http/problem.ts';
import type { CalledRequest } from '../http/route.ts';
import { isUploadId, newUploadId } from './upload-id.ts';
import { unknownUpload, UploadStore } from './upload-store.ts';

interface Exchange {
  actor: Author;
  /** What our own code threw, which tus would flatten to text. */
  fault?: unknown;
}

/** Speaks tus 1.0. */
@Injectable()
export class UploadsService {
  private readonly exchanges = new WeakMap<object, Exchange>();
  private readonly tus: Server;

  constructor(
    uploads: UploadStore,
    private readonly store: FileStore,
    private readonly changes: ChangesService,
  ) {
    this.tus = new Server({
      path: API_PREFIX + UPLOADS_PATH,
      datastore: uploads,
      relativeLocation: true,
      maxSize: MAX_FILE_BYTES,
      allowedOrigins: () => false,
      namingFunction: newUploadId,
      getFileIdFromRequest: (_request, last) => (last && isUploadId(last) ? last : undefined),
      onUploadCreate: (request, upload) => this.admit(request, upload),
      onUploadFinish: (_request, { id }) => uploads.finish(id).then(() => ({})),
      onResponseError: (request, error) => {
        const exchange = this.exchanges.get(request);
        if (exchange && !('status_code' in error)) exchange.fault = error;
        return undefined;
      },
    });
  }

  async handle(request: CalledRequest, response: HttpResponse): Promise<void> {
    const exchange: Exchange = { actor: request.caller ?? SYSTEM };
    const bytes = uploadedBytes(request);
    const asked = toWebRequest(request, bytes);
    this.exchanges.set(asked, exchange);
    const answer = await this.tus.handleWeb(asked).finally(() => void bytes.return(undefined).catch(() => undefined));
    for (const [name, value] of answer.headers) {
      if (/^(tus-|upload-|location$|connection$)/.test(name)) response.set(name, value);
    }
    if (exchange.fault) throw explainDiskFault(exchange.fault);
    if (!answer.ok) throw refusal(request.method, answer.status, (await answer.text()).trim());
    if (request.method === 'DELETE')
      await this.noteUpload(exchange.actor, String(request.params.id), { cancelled: true });
    // Bytes that arrive change nothing until the last, which adds the file in the name of whoever began it.
    markAudited();
    response.status(answer.status).end();
  }

  /** Notes who began it, for the audit entry that is written when it ends. */
  private async admit(request: object, { id, size, metadata }: Upload): Promise<Pick<Upload, 'metadata'>> {
    await this.store.checkRoomFor(size ?? 0);
    const actor: Author = this.exchanges.get(request)?.actor ?? SYSTEM;
    const filename = fileNameFrom(metadata?.filename ?? metadata?.name, 'upload');
    await this.noteUpload(actor, id, { size }, filename);
    const { name, address = null, userId = null, token } = actor;
    return {
      metadata: { filename, actor: name, address, userId, tokenId: token?.id ?? null, tokenName: token?.name ?? null },
    };
  }

  private noteUpload(actor: Author, resourceId: string, details: object, name?: string): Promise<void> {
    return this.changes.note(actor, { action: 'upload', resource: 'files', resourceId, name, details });
  }
}

/** The body is pulled a chunk at a time, so a slow disk slows the sender rather than filling memory. */
function toWebRequest({ method, path, headers }: CalledRequest, bytes: AsyncGenerator<Buffer>): Request {
  const pull = async (controller: ReadableStreamDefaultController<Buffer>): Promise<void> => {
    // A dropped connection is only an early end: what came is kept, and the client goes on from there.
    const next = await bytes.next().catch(() => undefined);
    if (!next || next.done) controller.close();
    else controller.enqueue(next.value);
  };
  return new Request(`http://localhost${path}`, {
    method,
    headers: Object.entries(headers)
      .filter(([name]) => /^(tus|upload|content)-/.test(name))
      .map(([name, value]): [string, string] => [name, String(value)]),
    body: method === 'POST' || method === 'PATCH' ? new ReadableStream({ pull }, { highWaterMark: 0 }) : null,
    duplex: 'half',
  });
}

function refusal(method: string, status: number, reason: string): Problem {
  if (status === 404 || status === 410) return unknownUpload();
  if (status === 413 && method === 'POST') return tooLarge(MAX_FILE_BYTES);
  if (status === 413) return new Problem(413, 'These bytes go past the Upload-Length that was declared. Send fewer.');
  if (status === 409)
    return new Problem(409, 'Upload-Offset is not where the upload stands. Ask with HEAD, and go on from there.');
  if (status === 501) return new Problem(400, `${reason.replace(/\.$/, '')}. Send one whole file, with Upload-Length.`);
  const message = reason.replace(/\.$/, '');
  const field = /\b(upload|tus|content)(-[a-z]+)+/i
    .exec(reason)?.[0]
    .replace(/\b[a-z]/g, (first) => first.toUpperCase());
  const errors = status === 400 ? [{ field: field ?? 'headers', message }] : undefined;
  return new Problem(status, `${message}. Uploads follow tus 1.0.0; see ${API_PREFIX}/openapi.json.`, errors);
}
