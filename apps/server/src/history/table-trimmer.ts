import { setTimeout as sleep } from 'node:timers/promises';
import { PrismaClient } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import { lockInstallation } from '../changes/installation-lock.ts';
import { Announcements } from '../common/announcements.ts';
import { log, logFault } from '../common/log.ts';
import { Coalesced } from '../common/serial.ts';
import { Jobs } from '../nodes/jobs.ts';
import { Settings } from '../settings.ts';
import { batchesOverLimit, EMBEDDED_LIMITS, POSTGRES_LIMITS } from './table-limits.ts';

const INTERVAL_MS = 10 * 60 * 1000;

/** Keeps the history's tables within their limits, whatever the retention period is. */
@Injectable()
export class TableTrimmer {
  private readonly trimming = new Coalesced(() =>
    this.trim().catch((error: unknown) => logFault('Keeping the history within its limits', error)),
  );
  private timer: NodeJS.Timeout | undefined;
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
    this.timer = setInterval(
      () => void ((this.grown || this.settings.databaseUrl) && this.trimming.run()),
      INTERVAL_MS,
    );
  }

  async stop(): Promise<void> {
    clearInterval(this.timer);
    this.timer = undefined;
    await this.trimming.idle();
  }

  private async trim(): Promise<void> {
    // Nodes that had each counted the surplus would each delete it.
    if (!(await this.jobs.claim('retention'))) return;
    this.grown = false;
    let deleted = 0;
    for await (const batch of batchesOverLimit(
      this.prisma,
      this.settings.databaseUrl ? POSTGRES_LIMITS : EMBEDDED_LIMITS,
    )) {
      if (!this.timer) break;
      const began = performance.now();
      deleted += await this.prisma.$transaction(async (db) => {
        await lockInstallation(db);
        return batch(db);
      });
      // Leaves the database to others for at least half of the time.
      await sleep(Math.min(1000, performance.now() - began));
    }
    if (deleted === 0) return;
    log('warn', `The history was over its limits, so ${deleted} unknown machines, boots and packets were deleted.`);
    this.announcements.emit('change', 'machines');
  }
}
