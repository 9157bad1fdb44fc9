import { PrismaClient } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import { Announcements } from '../common/announcements.ts';
import { Chore } from '../common/chore.ts';
import { log } from '../common/log.ts';
import { Jobs } from '../nodes/jobs.ts';
import { Settings } from '../settings.ts';
import { deleteThenRest } from './deletion.ts';
import { batchesOverLimit, EMBEDDED_LIMITS, POSTGRES_LIMITS } from './table-limits.ts';

const INTERVAL_MS = 10 * 60 * 1000;

/** Keeps the history's tables within their limits, whatever the retention period is. */
@Injectable()
export class TableTrimmer {
  private readonly trimming = new Chore('Keeping the history within its limits', () => this.trim());
  private grown = false;

  constructor(
    private readonly prisma: PrismaClient,
    private readonly settings: Settings,
    private readonly announcements: Announcements,
    private readonly jobs: Jobs,
  ) {}

  start(): void {
    this.announcements.on('events', () => void (this.grown = true));
    // A shared database also grows by other nodes' events.
    this.trimming.repeat(INTERVAL_MS, () => this.grown || Boolean(this.settings.databaseUrl));
  }

  stop(): Promise<void> {
    return this.trimming.stop();
  }

  private async trim(): Promise<void> {
    // Nodes that had each counted the surplus would each delete it.
    if (!(await this.jobs.claim('retention'))) return;
    this.grown = false;
    let deleted = 0;
    const limits = this.settings.databaseUrl ? POSTGRES_LIMITS : EMBEDDED_LIMITS;
    for await (const batch of batchesOverLimit(this.prisma, limits)) {
      if (this.trimming.stopped) break;
      deleted += await deleteThenRest(this.prisma, batch);
    }
    if (deleted === 0) return;
    log('warn', `The history was over its limits, so ${deleted} unknown machines, boots and packets were deleted.`);
    this.announcements.emit('change', 'machines');
  }
}
