import { once } from 'node:events';
import { DatabaseAwayError, DatabaseLink, PrismaClient } from '@bootline/database';
import { FetchError } from '@bootline/tftp/internal';
import { Injectable } from '@nestjs/common';
import { Announcements } from '../common/announcements.ts';
import { logFault } from '../common/log.ts';
import { DataFolder } from '../data-folder.ts';
import { Problem } from '../http/problem.ts';
import { type Job, saveJob, toJob, UNFINISHED } from './download-row.ts';
import { DownloadRunner } from './download-runner.ts';

const AT_ONCE = 2;
const PROGRESS_INTERVAL_MS = 500;

interface Running {
  job: Job;
  control: AbortController;
  ended: Promise<void>;
}

/** Runs this server's downloads, oldest first. A row stays `queued` until its job ends, so a restart begins it again. */
@Injectable()
export class DownloadQueue {
  private waiting: Job[] = [];
  private readonly running = new Map<string, Running>();
  private progress: NodeJS.Timeout | undefined;
  private stopped = false;

  constructor(
    private readonly prisma: PrismaClient,
    private readonly runner: DownloadRunner,
    private readonly folder: DataFolder,
    private readonly announcements: Announcements,
    private readonly link: DatabaseLink,
  ) {}

  get length(): number {
    return this.waiting.length + this.running.size;
  }

  get ids(): string[] {
    return [...this.running.keys(), ...this.waiting.map(({ id }) => id)];
  }

  async start(): Promise<void> {
    const rows = await this.prisma.download.findMany({ where: { state: { in: UNFINISHED } }, orderBy: { id: 'asc' } });
    for (const job of rows.map(toJob)) if (job.nodeId === this.folder.nodeId) this.add(job);
  }

  async stop(): Promise<void> {
    this.stopped = true;
    await Promise.all([...this.running.keys()].map((id) => this.cancel(id)));
    clearTimeout(this.progress);
  }

  add(job: Job): void {
    this.waiting.push(job);
    this.advance();
  }

  runningJob(id: string): Job | undefined {
    return this.running.get(id)?.job;
  }

  /** Resolves when the job has let go of its files. */
  async cancel(id: string): Promise<void> {
    this.waiting = this.waiting.filter((job) => job.id !== id);
    const running = this.running.get(id);
    running?.control.abort();
    await running?.ended;
  }

  private advance(): void {
    this.announcements.emit('change', 'downloads');
    const job = !this.stopped && this.running.size < AT_ONCE && this.waiting.shift();
    if (!job) return;
    job.state = 'fetching';
    const control = new AbortController();
    const ended = this.carryOut(job, control.signal)
      .catch((error) => logFault('Saving a download', error))
      .finally(() => {
        this.running.delete(job.id);
        this.advance();
      });
    this.running.set(job.id, { job, control, ended });
  }

  /** A job that an outage breaks is begun again after it, as one is after a restart. */
  private async carryOut(job: Job, signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      try {
        return await this.attempt(job, signal);
      } catch (error) {
        if (!(error instanceof DatabaseAwayError)) throw error;
        if (this.link.outage) await once(this.link, 'up', { signal }).catch(() => undefined);
      }
    }
  }

  private async attempt(job: Job, signal: AbortSignal): Promise<void> {
    try {
      await this.runner.run(job, signal, () => this.announceProgress());
    } catch (error) {
      if (error instanceof DatabaseAwayError) throw error;
      if (!signal.aborted) await saveJob(this.prisma, { ...job, state: 'failed', error: explain(error) });
    }
  }

  private announceProgress(): void {
    this.progress ??= setTimeout(() => {
      this.progress = undefined;
      this.announcements.emit('change', 'downloads');
    }, PROGRESS_INTERVAL_MS).unref();
  }
}

function explain(error: unknown): string {
  if (error instanceof Problem) return error.message;
  if (error instanceof FetchError) return `The download failed: ${error.message}.`;
  logFault('A download', error);
  return "Bootline could not complete this import. The server's log has the reason.";
}
