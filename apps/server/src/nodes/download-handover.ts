import { DatabaseLink, PrismaClient } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import { SnapshotService } from '../changes/snapshot.service.ts';
import { Chore } from '../common/chore.ts';
import { DataFolder } from '../data-folder.ts';
import { DownloadQueue } from '../downloads/download-queue.ts';
import { columnsOf, type Job, ownedBy, toJob, UNFINISHED } from '../downloads/download-row.ts';
import { Settings } from '../settings.ts';
import { HEARTBEAT_MS, livingNodeIds } from './liveness.ts';

/** A download runs on the node that was asked. This shows the others its progress, and takes over from the dead. */
@Injectable()
export class DownloadHandover {
  private readonly tending = new Chore('Sharing downloads', () => this.tend());

  constructor(
    private readonly prisma: PrismaClient,
    private readonly settings: Settings,
    private readonly folder: DataFolder,
    private readonly snapshot: SnapshotService,
    private readonly queue: DownloadQueue,
    private readonly link: DatabaseLink,
  ) {}

  async start(): Promise<void> {
    if (this.settings.node.workersOnly) return;
    await this.tending.run();
    if (!this.settings.databaseUrl) return;
    this.tending.repeat(HEARTBEAT_MS, () => !this.link.outage && this.snapshot.current.siblings.length > 0);
  }

  stop(): Promise<void> {
    return this.tending.stop();
  }

  private async tend(): Promise<void> {
    const { nodeId } = this.folder;
    // Before the rows, so that a download which is added meanwhile is not taken for one that was cancelled.
    const queued = this.queue.ids;
    const jobs = (await this.prisma.download.findMany({ where: { state: { in: UNFINISHED } } })).map(toJob);
    for (const id of queued)
      if (!jobs.some((job) => job.id === id && job.nodeId === nodeId)) await this.queue.cancel(id);
    if (jobs.length === 0) return;

    const living = [nodeId, ...(await livingNodeIds(this.prisma))];
    for (const job of jobs) {
      const running = this.queue.runningJob(job.id);
      if (running) await this.replace(job, running);
      else if (!living.includes(job.nodeId)) {
        const taken: Job = { ...job, nodeId, state: 'queued', bytes: 0 };
        if (await this.replace(job, taken)) this.queue.add(taken);
      }
    }
  }

  /** False if it has ended, or another node was quicker. */
  private async replace(before: Job, after: Job): Promise<boolean> {
    const where = { ...ownedBy(before), state: { in: UNFINISHED } };
    return (await this.prisma.download.updateMany({ where, data: columnsOf(after) })).count > 0;
  }
}
