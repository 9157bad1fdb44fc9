import { type Download, Id, type NewDownload, type Page, type PageQuery } from '@bootline/contract';
import { type Download as DownloadRow, PrismaClient } from '@bootline/database';
import { FetchError } from '@bootline/tftp/internal';
import { Injectable } from '@nestjs/common';
import { authorOf } from '../audit/happening.ts';
import type { Actor } from '../auth/caller.ts';
import { ChangesService } from '../changes/changes.service.ts';
import { DataFolder } from '../data-folder.ts';
import { fetchableUrl } from '../files/fetchable-url.ts';
import { readCursor, toPage } from '../http/paging.ts';
import { found, invalidField, Problem } from '../http/problem.ts';
import { WITH_VERSION } from '../images/image-row.ts';
import { refuseLibraryBundle } from '../images/versions/version-rows.ts';
import { DownloadQueue } from './download-queue.ts';
import { columnsOf, toDownload, toJob, UNFINISHED } from './download-row.ts';

const MAX_QUEUED = 50;
const MAX_ENDED = 100;

@Injectable()
export class DownloadsService {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly queue: DownloadQueue,
    private readonly folder: DataFolder,
    private readonly changes: ChangesService,
  ) {}

  async list({ limit, cursor }: PageQuery): Promise<Page<Download>> {
    const before = readCursor(cursor, Id);
    const where = before ? { id: { lt: before } } : {};
    const rows = await this.prisma.download.findMany({ where, orderBy: { id: 'desc' }, take: limit + 1 });
    return toPage(
      rows,
      limit,
      ({ id }) => id,
      (row) => this.present(row),
    );
  }

  async get(id: string): Promise<Download> {
    return this.present(await this.find(id));
  }

  async create(actor: Actor, request: NewDownload): Promise<Download> {
    checkUrl(request.url);
    await this.checkTarget(request);
    if (this.queue.length >= MAX_QUEUED) {
      throw new Problem(429, `${MAX_QUEUED} imports are waiting already. Cancel one, or let some finish.`);
    }
    await this.forgetOld();
    const data = columnsOf({
      ...{ state: 'queued', request, actor: authorOf(actor), nodeId: this.folder.nodeId },
      ...{ bytes: 0, size: null, fileId: null, imageId: request.imageId ?? null, error: null },
    });
    const row = await this.changes.commit(actor, async ({ db, record }) => {
      const created = await db.download.create({ data });
      record('downloads', null, toDownload(created));
      return created;
    });
    this.queue.add(toJob(row));
    return this.present(row);
  }

  async remove(actor: Actor, id: string): Promise<void> {
    await this.find(id);
    await this.queue.cancel(id);
    await this.changes.commit(actor, async ({ db, record }) => {
      const row = await db.download.findUnique({ where: { id } });
      await db.download.deleteMany({ where: { id } });
      record('downloads', row && toDownload(row), null);
    });
  }

  private async find(id: string): Promise<DownloadRow> {
    return found(await this.prisma.download.findUnique({ where: { id } }), 'download', id);
  }

  private present(row: DownloadRow): Download {
    return toDownload(row, this.queue.runningJob(row.id));
  }

  private async checkTarget({ as, imageId }: NewDownload): Promise<void> {
    if (as !== 'version') {
      if (imageId) throw invalidField('imageId', 'is only for a new version; set as to "version", or leave it out');
      return;
    }
    if (!imageId) throw invalidField('imageId', 'is required for a new version; say of which image');
    const image = await this.prisma.image.findUnique({ where: { id: imageId }, include: WITH_VERSION });
    if (!image) throw invalidField('imageId', `there is no image with the id "${imageId}"; take it from GET /images`);
    refuseLibraryBundle(image);
  }

  private async forgetOld(): Promise<void> {
    const ended = { state: { notIn: UNFINISHED } };
    const newest = await this.prisma.download.findFirst({ where: ended, orderBy: { id: 'desc' }, skip: MAX_ENDED });
    if (newest) await this.prisma.download.deleteMany({ where: { ...ended, id: { lte: newest.id } } });
  }
}

function checkUrl(url: string): void {
  try {
    fetchableUrl(url);
  } catch (error) {
    throw error instanceof FetchError ? invalidField('url', error.message) : error;
  }
}
