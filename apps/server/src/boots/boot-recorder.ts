import { DatabaseAwayError, DatabaseLink } from '@bootline/database';
import { clock, LEAST_JUMP_MS } from '@bootline/workers';
import { Injectable } from '@nestjs/common';
import { SYSTEM } from '../auth/caller.ts';
import { BrakeService } from '../brake/brake.service.ts';
import { ChangesService } from '../changes/changes.service.ts';
import { SnapshotService } from '../changes/snapshot.service.ts';
import { Announcements } from '../common/announcements.ts';
import { log, logFault } from '../common/log.ts';
import { Coalesced } from '../common/serial.ts';
import { saveLearned } from '../machines/learned-facts.ts';
import { Settings } from '../settings.ts';
import { WorkersService } from '../workers/workers.service.ts';
import { BootHistory, type HistoryUpdate } from './boot-history.ts';
import { settleStarts } from './starts.ts';

/** What is left in the spool after this long is stored at the next start. */
const FINAL_DRAIN_MS = 1500;
const FIRST_DRAIN_MS = 500;

/** Carries events from the workers' spool to the database and on to browsers, and judges boots that go quiet. */
@Injectable()
export class BootRecorder {
  private readonly draining = new Coalesced(() => this.drain());
  private ticker: NodeJS.Timeout | undefined;
  private judgingDue = false;
  private deadline = Infinity;
  private failing: 'outage' | 'fault' | undefined;
  private stopping = false;

  constructor(
    private readonly settings: Settings,
    private readonly workers: WorkersService,
    private readonly history: BootHistory,
    private readonly changes: ChangesService,
    private readonly brake: BrakeService,
    private readonly announcements: Announcements,
    private readonly link: DatabaseLink,
    private readonly snapshot: SnapshotService,
  ) {}

  async start(): Promise<void> {
    // The last run's spool may hold a Mac's choice. A long backlog must not hold up the start, though.
    this.deadline = performance.now() + FIRST_DRAIN_MS;
    await this.draining.run();
    this.deadline = Infinity;
    this.workers.plane.on('spooled', () => void (this.failing ?? this.draining.run()));
    this.ticker = setInterval(() => {
      this.judgingDue = true;
      void this.draining.run();
    }, this.tickMs);
  }

  async stop(): Promise<void> {
    if (!this.ticker) return;
    clearInterval(this.ticker);
    this.stopping = true;
    this.deadline = performance.now() + FINAL_DRAIN_MS;
    await this.draining.run();
  }

  private get tickMs(): number {
    return Math.min(1000, this.settings.stallAfterMs / 10);
  }

  /** After a failure the events stay in the spool, and the next tick tries again. */
  private async drain(): Promise<void> {
    if (this.link.outage) return;
    try {
      while (performance.now() < this.deadline) {
        const readAt = Date.now();
        const batch = await this.workers.plane.spool.next();
        if (batch) {
          if (batch.damaged > 0) log('warn', `${batch.damaged} spooled events were cut short and are lost.`);
          for await (const update of this.history.add(batch.events)) {
            await this.announce(update);
            // A batch can hold a thousand boots. One that is not committed comes again.
            if (this.stopping && performance.now() > this.deadline) return;
          }
          this.announcements.emit('events', batch.events);
          await batch.commit();
        }
        if (batch?.more) continue;
        if (this.judgingDue) await this.judge(readAt);
        break;
      }
      if (this.failing === 'fault') log('info', 'Boots are being recorded again.');
      this.failing = undefined;
    } catch (error) {
      if (this.failing !== 'fault') logFault('Recording boots', error);
      this.failing = error instanceof DatabaseAwayError ? (this.failing ?? 'outage') : 'fault';
    }
  }

  /** Everything spooled before `now` is stored. Two ticks early, so that the verdict is in by `--stall-after`. */
  private async judge(now: number): Promise<void> {
    this.judgingDue = false;
    const patience = this.settings.stallAfterMs - 2 * this.tickMs;
    const quietSince = Math.min(now - patience, clock.surelyAgo(patience));
    for await (const update of this.history.judge(quietSince)) await this.announce(update);
    // Those last heard before the clock went back would stay active until it has caught up.
    const { from = 0, to = 0 } = clock.jumps.at(-1) ?? {};
    if (now < from && now - to >= patience)
      for await (const update of this.history.judge(from, new Date(Date.now() + LEAST_JUMP_MS)))
        await this.announce(update);
  }

  private async announce(update: HistoryUpdate): Promise<void> {
    const { boots, selections, learned, starts, started, settledBefore, installing } = update;
    if (selections.length > 0) this.workers.plane.remember(selections);
    const settling = new Set(starts.map(({ bootId }) => bootId));
    const tell = (settled: boolean): void => {
      for (const { boot, earlierState } of boots)
        if (settling.has(boot.id) === settled) this.announcements.emit('boot', boot, earlierState);
    };
    // A change waits for every worker, so only a boot that alters what its machine boots next is held back for one.
    tell(false);
    // First, because an installed PC's other ports are known only by the UUID and serial that this stores.
    if (learned.size > 0) {
      await this.changes
        .commit(SYSTEM, (change) => saveLearned(change, learned))
        .catch((error: unknown) => logFault('Noting what a machine is', error));
    }
    if (starts.length > 0) await this.changes.commit(SYSTEM, (change) => settleStarts(change, starts));
    // Another node settled it, or the answer to our own commit was lost. The snapshot may still have the machine armed.
    else if (settledBefore && this.settings.databaseUrl) await this.snapshot.catchUp();
    this.workers.plane.markRecorded(started);
    tell(true);
    if (installing) await this.brake.tripIfOverLimit();
    if (boots.some(({ earlierState }) => earlierState === undefined)) this.announcements.emit('change', 'machines');
  }
}
