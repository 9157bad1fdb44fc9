import { unescape } from 'node:querystring';
import { MAX_FILE_BYTES } from '@bootline/contract';
import type { Transaction } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import { fetchBytes, type FetchLimits } from '../files/fetch-bytes.ts';
import { fileNameFrom } from '../files/file-name.ts';
import { FileStore } from '../files/file-store.ts';
import { type Arrival, FilesService } from '../files/files.service.ts';
import { Problem } from '../http/problem.ts';
import { ImportsService } from '../images/import/imports.service.ts';
import { type Job, saveJob } from './download-row.ts';

const LIMITS: FetchLimits = { bytes: MAX_FILE_BYTES, seconds: 2 * 24 * 3600 };

/** Carries out one download. It is marked done in the transaction that stores its outcome, so it is never done twice. */
@Injectable()
export class DownloadRunner {
  constructor(
    private readonly store: FileStore,
    private readonly files: FilesService,
    private readonly imports: ImportsService,
  ) {}

  /** Keeps `job` up to date, and calls `onProgress` whenever it has changed. */
  run(job: Job, signal: AbortSignal, onProgress: () => void): Promise<void> {
    const { url, sha256 } = job.request;
    return this.store.receive(this.fetch(job, signal, onProgress), async (incoming) => {
      if (sha256 && sha256 !== incoming.sha256) {
        throw new Problem(
          400,
          `The file's SHA-256 is ${incoming.sha256}, not the one given, so it was discarded. ` +
            'Check that the URL and the checksum are of one release.',
        );
      }
      Object.assign(job, { state: 'reading', size: incoming.size });
      onProgress();
      await this.save(job, { ...incoming, name: nameIn(url) }, signal);
    });
  }

  private async *fetch(job: Job, signal: AbortSignal, onProgress: () => void): AsyncGenerator<Buffer> {
    const onSize = (size: number): Promise<void> => {
      job.size = size;
      return this.store.checkRoomFor(size);
    };
    job.bytes = 0;
    for await (const chunk of fetchBytes(job.request.url, LIMITS, { signal, onSize })) {
      job.bytes += chunk.length;
      onProgress();
      yield chunk;
    }
  }

  private async save(job: Job, fetched: Arrival, signal: AbortSignal): Promise<void> {
    const { actor, request } = job;
    const onSaved = async (db: Transaction, imageId: string | null): Promise<void> => {
      const file = await db.file.findUnique({ where: { sha256: fetched.sha256 } });
      if (!(await saveJob(db, { ...job, state: 'done', imageId, fileId: file?.id ?? null })))
        throw new Problem(409, 'It was cancelled, or taken over by another node.');
    };
    if (request.as === 'file') {
      await this.files.addWith(actor, [{ ...fetched, name: request.name ?? fetched.name }], ({ db }) =>
        onSaved(db, null),
      );
    } else if (request.imageId) {
      await this.imports.addVersion(actor, request.imageId, { fetched }, {}, { signal, onSaved });
    } else {
      await this.imports.addImage(actor, { fetched }, { name: request.name }, { signal, onSaved });
    }
  }
}

function nameIn(url: string): string {
  return fileNameFrom(unescape(new URL(url).pathname), 'download');
}
