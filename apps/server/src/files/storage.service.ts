import type { Storage } from '@bootline/contract';
import { PrismaClient } from '@bootline/database';
import { clock } from '@bootline/workers';
import { Injectable } from '@nestjs/common';
import { type Actor, SYSTEM } from '../auth/caller.ts';
import { Chore } from '../common/chore.ts';
import { HOUR_MS } from '../common/time.ts';
import { Jobs } from '../nodes/jobs.ts';
import { UploadStore } from '../uploads/upload-store.ts';
import { FileHolds } from './file-holds.ts';
import { FileStore } from './file-store.ts';
import { UNUSED } from './file-users.ts';
import { FilesService } from './files.service.ts';

const UNUSED_FOR_MS = 24 * HOUR_MS;

/** Says what the disk holds, and clears away what nobody needs. */
@Injectable()
export class StorageService {
  private readonly tidying = new Chore('Collecting files', () => this.tidy());

  constructor(
    private readonly prisma: PrismaClient,
    private readonly files: FilesService,
    private readonly store: FileStore,
    private readonly uploads: UploadStore,
    private readonly holds: FileHolds,
    private readonly jobs: Jobs,
  ) {}

  start(): void {
    void this.tidying.run();
    this.tidying.repeat(HOUR_MS);
  }

  async stop(): Promise<void> {
    await Promise.all([this.uploads.stop(), this.tidying.stop()]);
  }

  async usage(): Promise<Storage> {
    const totals = { _sum: { size: true }, _count: true } as const;
    const all = await this.prisma.file.aggregate(totals);
    const unused = await this.prisma.file.aggregate({ ...totals, where: UNUSED });
    return {
      usedBytes: Number(all._sum.size),
      files: all._count,
      unusedBytes: Number(unused._sum.size),
      unusedFiles: unused._count,
      uploadingBytes: await this.uploads.unfinishedBytes(),
      freeBytes: (await this.store.freeBytes()) ?? 0,
    };
  }

  async collectNow(actor: Actor): Promise<Storage> {
    await this.files.removeUnusedSince(actor, new Date());
    return this.usage();
  }

  private async tidy(): Promise<void> {
    await this.holds.renew();
    await this.uploads.tidy();
    if (!(await this.jobs.claim('file-collection'))) return;
    await this.prisma.file.updateMany({ where: { NOT: UNUSED }, data: { usedAt: new Date() } });
    await this.files.removeUnusedSince(SYSTEM, new Date(clock.surelyAgo(UNUSED_FOR_MS)));
  }
}
