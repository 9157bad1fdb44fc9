import { setTimeout as sleep } from 'node:timers/promises';
import { DatabaseAwayError, DatabaseLink } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import { SignInService } from './auth/sign-in.service.ts';
import { BootRecorder } from './boots/boot-recorder.ts';
import { SnapshotService } from './changes/snapshot.service.ts';
import { collectWhenIdle } from './common/idle-collector.ts';
import { logFault } from './common/log.ts';
import { RunState } from './common/run-state.ts';
import { Coalesced } from './common/serial.ts';
import { DownloadQueue } from './downloads/download-queue.ts';
import { FileStore } from './files/file-store.ts';
import { StorageService } from './files/storage.service.ts';
import { Retention } from './history/retention.ts';
import { LibraryService } from './library/library.service.ts';
import { LoaderSearch } from './loaders/loader-search.ts';
import { NetworksService } from './networks/networks.service.ts';
import { NodesService } from './nodes/nodes.service.ts';
import { Steps } from './outage/steps.ts';
import { Signals } from './signals/signals.ts';
import { SourcesService } from './sources/sources.service.ts';
import { StoreKeeper } from './store/store-keeper.ts';
import { RecoveryDesk } from './team/recovery/recovery-desk.ts';
import { WorkersService } from './workers/workers.service.ts';

const CATCH_UP_RETRY_MS = 2000;

/** The order of starting and stopping, in one place rather than spread over Nest's hooks. */
@Injectable()
export class Lifecycle {
  /** Creates the first administrator. Undefined once there is one. */
  setupToken: string | undefined;
  private stopCollecting: (() => void) | undefined;
  private readonly stopping = new AbortController();
  private readonly returning = new Coalesced(() => this.comeBack());
  private onReady: (() => void) | undefined;

  /** Everything that needs the database. What an outage keeps from running is run when it ends. */
  private readonly steps = new Steps([
    () => this.workers.running || this.snapshot.load(),
    () => this.nodes.join(),
    () => this.networks.addThoseOfLinks(),
    [() => this.library.start(), () => this.loaders.start()],
    () => this.sources.start(),
    () => this.signals.start(),
    () => this.workers.running || this.workers.start(),
    () => this.recorder.start(),
    () => this.storage.start(),
    () => this.retention.start(),
    () => this.downloads.start(),
    () => this.nodes.start(),
    async () => (this.setupToken = await this.signIn.beginSetup()),
    () => this.recovery.start(),
  ]);

  constructor(
    private readonly snapshot: SnapshotService,
    private readonly networks: NetworksService,
    private readonly nodes: NodesService,
    private readonly library: LibraryService,
    private readonly sources: SourcesService,
    private readonly files: FileStore,
    private readonly storage: StorageService,
    private readonly store: StoreKeeper,
    private readonly downloads: DownloadQueue,
    private readonly loaders: LoaderSearch,
    private readonly workers: WorkersService,
    private readonly recorder: BootRecorder,
    private readonly retention: Retention,
    private readonly signals: Signals,
    private readonly recovery: RecoveryDesk,
    private readonly runState: RunState,
    private readonly signIn: SignInService,
    private readonly link: DatabaseLink,
  ) {}

  /** Resolves once the workers are listening. If the database is away, `ready` is for when the rest has started too. */
  async start(): Promise<{ ready?: Promise<void> }> {
    this.workers.launchEarly();
    await this.files.sweep();
    let ready: Promise<void> | undefined;
    try {
      if (this.link.outage) throw new DatabaseAwayError(this.link.outage);
      await this.steps.run(this.stopping.signal);
    } catch (error) {
      if (!(error instanceof DatabaseAwayError)) throw error;
      if (!this.workers.running && !(await this.workers.startFromDisk())) throw error;
      ready = new Promise((resolve) => (this.onReady = resolve));
    }
    this.store.start(this.workers.plane);
    this.stopCollecting = collectWhenIdle();
    this.link.on('down', () => this.fallBehind()).on('up', () => void this.returning.run());
    if (ready || this.link.outage) {
      this.fallBehind();
      void this.returning.run();
    } else this.runState.phase = 'ready';
    return { ready };
  }

  refresh(): void {
    this.workers.plane.forgetOutsideAnswers();
    this.scanLibrary();
  }

  async stop(): Promise<void> {
    this.runState.phase = 'stopping';
    this.stopping.abort();
    this.stopCollecting?.();
    await this.returning.idle();
    await Promise.all([
      this.recovery.stop(),
      this.downloads.stop(),
      this.store.stop(),
      this.storage.stop(),
      this.retention.stop(),
      this.library.stop(),
      this.sources.stop(),
      this.loaders.stop(),
      this.workers.stop(),
    ]);
    await this.recorder.stop();
    await Promise.all([this.nodes.stop(), this.signals.stop(), this.snapshot.saveNow(), this.workers.saveStandby()]);
  }

  private scanLibrary(): void {
    this.library.scan().catch((error: unknown) => logFault('Reading the library', error));
  }

  private fallBehind(): void {
    if (this.stopping.signal.aborted) return;
    this.runState.phase = 'catching up';
    this.workers.plane.setDatabaseAway(true);
  }

  /** Never rejects. Machines are being served all along, so no fault here is worth stopping for. */
  private async comeBack(): Promise<void> {
    const { signal } = this.stopping;
    let told: string | undefined;
    const due = (): boolean => this.runState.phase === 'catching up' && !this.link.outage;
    while (due()) {
      try {
        await this.catchUp();
        if (!due()) return;
        this.workers.plane.setDatabaseAway(false);
        await this.steps.run(signal);
        if (!due()) return;
        this.runState.phase = 'ready';
        // The folders may have changed while nothing could be stored. A first start has just read them.
        if (this.onReady) this.onReady();
        else this.scanLibrary();
        this.onReady = undefined;
      } catch (error) {
        if (signal.aborted || error instanceof DatabaseAwayError) continue;
        if (told !== String(error)) logFault('Catching up with the database', error);
        told = String(error);
        await sleep(CATCH_UP_RETRY_MS, undefined, { signal }).catch(() => undefined);
      }
    }
  }

  /** Brings the running workers level with the database, which others may have changed meanwhile. */
  private async catchUp(): Promise<void> {
    await this.snapshot.catchUp();
    await this.workers.catchUp();
  }
}
