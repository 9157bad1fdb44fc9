import { PrismaClient } from '@bootline/database';
import type { DataPlane } from '@bootline/workers';
import { Injectable } from '@nestjs/common';
import { SnapshotService } from '../changes/snapshot.service.ts';
import { Announcements } from '../common/announcements.ts';
import { log } from '../common/log.ts';
import { Coalesced } from '../common/serial.ts';
import { FileStore } from '../files/file-store.ts';
import type { Finding } from '../readiness/finding.ts';
import type { SharedFiles } from './shared-files.ts';
import { checkStore } from './store-checks.ts';
import { StoreError } from './store-error.ts';
import { StoreSync } from './store-sync.ts';
import { supplyWorkers } from './worker-requests.ts';

const LOOK_MS = 500;
const ROUND_MS = 10_000;
const ROUND_WHILE_DOWN_MS = 2000;
const COMPARE_MS = 3_600_000;
const COMPARE_WHILE_ABSENT_MS = 60_000;

/** Decides when the store is looked after. Without a store it does nothing. */
@Injectable()
export class StoreKeeper {
  private readonly parts: { shared: SharedFiles; sync: StoreSync } | undefined;
  private readonly round = this.job((shared, sync) => this.lookAfter(shared, sync));
  /** Apart from the round, since it can take hours. */
  private readonly transfers = this.job((_shared, sync) => this.transfer(sync));
  private fault: StoreError | undefined;
  private last = { revision: -1, at: -Infinity };
  private comparedAt = -Infinity;
  private lastLogged: string | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    prisma: PrismaClient,
    { shared }: FileStore,
    private readonly snapshot: SnapshotService,
    private readonly announcements: Announcements,
  ) {
    this.parts = shared && { shared, sync: new StoreSync(shared, prisma) };
  }

  start(plane: DataPlane): void {
    if (!this.parts) return;
    const { shared, sync } = this.parts;
    supplyWorkers(plane, shared.cache, (sha256) => sync.fetch(sha256));
    this.timer = setInterval(() => this.look(), LOOK_MS).unref();
    this.look();
  }

  async stop(): Promise<void> {
    clearInterval(this.timer);
    this.timer = undefined;
    await this.parts?.shared.close();
    await Promise.all([this.round.idle(), this.transfers.idle()]);
  }

  findings(): Finding[] {
    if (!this.parts) return [];
    if (this.fault || this.comparedAt > -Infinity) return checkStore(this.parts.shared, this.parts.sync, this.fault);
    return [{ code: 'store', level: 'info', message: 'The object store has not been read yet.', fix: null }];
  }

  /** The revision rises with every change to images, loaders and files, whichever node made it. */
  private look(): void {
    const now = { revision: this.snapshot.current.revision, at: performance.now() };
    const pause = this.fault ? ROUND_WHILE_DOWN_MS : ROUND_MS;
    if (now.revision === this.last.revision && now.at - this.last.at < pause) return;
    this.last = now;
    void this.round.run();
  }

  private async lookAfter(shared: SharedFiles, sync: StoreSync): Promise<void> {
    const fault = await (await shared.objects).check().catch((error: unknown) => error as StoreError);
    if (!this.timer) return;
    this.noteHealth(fault ?? undefined, sync);
    await sync.follow(this.snapshot.current);
    if (fault) return;
    void this.transfers.run();
    await sync.collect();
    await shared.cache.trim();
  }

  private async transfer(sync: StoreSync): Promise<void> {
    if (performance.now() - this.comparedAt >= (sync.absent.size > 0 ? COMPARE_WHILE_ABSENT_MS : COMPARE_MS)) {
      await sync.compare();
      this.comparedAt = performance.now();
    }
    await sync.uploadAbsent();
    await sync.prefetch();
  }

  private noteHealth(fault: StoreError | undefined, sync: StoreSync): void {
    const changed = fault?.message !== this.fault?.message;
    this.fault = fault;
    if (!changed) return;
    log(fault ? 'warn' : 'info', fault?.message ?? 'The object store answers again.');
    this.announcements.emit('change', 'status');
    if (fault) return;
    // It may have come back empty.
    this.comparedAt = -Infinity;
    sync.failures.clear();
  }

  private job(work: (shared: SharedFiles, sync: StoreSync) => Promise<void>): Coalesced {
    return new Coalesced(async () => {
      if (!this.parts || !this.timer) return;
      await work(this.parts.shared, this.parts.sync).catch((error: Error) => {
        if (!this.timer || error.message === this.lastLogged || (error instanceof StoreError && this.fault)) return;
        log('warn', `Looking after the object store failed, and will be tried again: ${error.message}`);
        this.lastLogged = error.message;
      });
    });
  }
}
