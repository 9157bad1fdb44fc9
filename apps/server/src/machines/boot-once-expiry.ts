import { PrismaClient } from '@bootline/database';
import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { SYSTEM } from '../auth/caller.ts';
import { ChangesService } from '../changes/changes.service.ts';
import { Announcements } from '../common/announcements.ts';
import { logFault } from '../common/log.ts';
import { RunState } from '../common/run-state.ts';
import { DISARMED } from './arming.ts';
import { toAudited, WITH_MACS } from './machine-row.ts';

const SOON_MS = 1000;
/** Another node may arm a machine, and the clock may be set. */
const LONGEST_WAIT_MS = 60_000;
const BATCH = 1000;

/** Clears each boot-once when it expires. No answer waits for this, but the row would keep its image from being deleted. */
@Injectable()
export class BootOnceExpiry implements OnModuleInit, OnModuleDestroy {
  private timer: NodeJS.Timeout | undefined;
  private dueAt = Infinity;

  constructor(
    private readonly prisma: PrismaClient,
    private readonly changes: ChangesService,
    private readonly announcements: Announcements,
    private readonly runState: RunState,
  ) {}

  onModuleInit(): void {
    this.lookWithin(SOON_MS);
    this.announcements.on('change', (resource) => resource === 'machines' && this.lookWithin(SOON_MS));
  }

  onModuleDestroy(): void {
    clearTimeout(this.timer);
  }

  private lookWithin(delayMs: number): void {
    const dueAt = performance.now() + delayMs;
    if (dueAt >= this.dueAt || this.runState.phase === 'stopping') return;
    clearTimeout(this.timer);
    this.dueAt = dueAt;
    this.timer = setTimeout(() => void this.look(), delayMs).unref();
  }

  private async look(): Promise<void> {
    this.dueAt = Infinity;
    if (this.runState.phase !== 'ready') return this.lookWithin(SOON_MS);
    this.lookWithin(LONGEST_WAIT_MS);
    try {
      const where = { bootOnceId: { not: null } };
      const { _min: first } = await this.prisma.machine.aggregate({ where, _min: { bootOnceExpiresAt: true } });
      const left = (first.bootOnceExpiresAt?.getTime() ?? Infinity) - Date.now();
      if (left > 0) this.lookWithin(left);
      else await this.clearExpired();
    } catch (error) {
      if (this.runState.phase === 'ready') logFault('Clearing expired boot-onces', error);
    }
  }

  /** The change that this makes leads to another look, and so to the next batch. */
  private clearExpired(): Promise<void> {
    return this.changes.commit(SYSTEM, async ({ db, record }) => {
      const where = { bootOnceId: { not: null }, bootOnceExpiresAt: { lte: new Date() } };
      const expired = await db.machine.findMany({ where, include: WITH_MACS, take: BATCH });
      await db.machine.updateMany({ where: { id: { in: expired.map(({ id }) => id) } }, data: DISARMED });
      for (const row of expired) record('machines', toAudited(row), toAudited({ ...row, ...DISARMED }));
    });
  }
}
