import { Injectable } from '@nestjs/common';
import { BootRecorder } from './boots/boot-recorder.ts';
import { SnapshotService } from './changes/snapshot.service.ts';
import { collectWhenIdle } from './common/idle-collector.ts';
import { logFault } from './common/log.ts';
import { Readiness } from './common/readiness.ts';
import { DownloadQueue } from './downloads/download-queue.ts';
import { FileStore } from './files/file-store.ts';
import { StorageService } from './files/storage.service.ts';
import { Retention } from './history/retention.ts';
import { LibraryService } from './library/library.service.ts';
import { LoaderSearch } from './loaders/loader-search.ts';
import { NetworksService } from './networks/networks.service.ts';
import { Signals } from './signals/signals.ts';
import { SourcesService } from './sources/sources.service.ts';
import { RecoveryDesk } from './team/recovery/recovery-desk.ts';
import { WorkersService } from './workers/workers.service.ts';

/** Running transfers get this long to finish, which leaves time to store their events within ten seconds in all. */
const TRANSFER_GRACE_MS = 5000;

/** The order of starting and stopping, in one place rather than spread over Nest's hooks. */
@Injectable()
export class Lifecycle {
  private stopCollecting: (() => void) | undefined;

  constructor(
    private readonly snapshot: SnapshotService,
    private readonly networks: NetworksService,
    private readonly library: LibraryService,
    private readonly sources: SourcesService,
    private readonly files: FileStore,
    private readonly storage: StorageService,
    private readonly downloads: DownloadQueue,
    private readonly loaders: LoaderSearch,
    private readonly workers: WorkersService,
    private readonly recorder: BootRecorder,
    private readonly retention: Retention,
    private readonly signals: Signals,
    private readonly recovery: RecoveryDesk,
    private readonly readiness: Readiness,
  ) {}

  async start(): Promise<void> {
    this.workers.launchEarly();
    await this.snapshot.load();
    await this.networks.addThoseOfLinks();
    await Promise.all([this.library.start(), this.loaders.start(), this.files.sweep()]);
    await this.sources.start();
    await this.signals.start();
    await this.workers.start();
    await this.recorder.start();
    this.storage.start();
    await this.retention.start();
    await this.downloads.start();
    this.recovery.start();
    this.stopCollecting = collectWhenIdle();
    this.readiness.state = 'ready';
  }

  refresh(): void {
    this.workers.forgetOutsideAnswers();
    this.library.scan().catch((error: unknown) => logFault('Reading the library', error));
  }

  async stop(): Promise<void> {
    this.readiness.state = 'stopping';
    this.stopCollecting?.();
    await Promise.all([
      this.recovery.stop(),
      this.downloads.stop(),
      this.storage.stop(),
      this.retention.stop(),
      this.library.stop(),
      this.sources.stop(),
      this.loaders.stop(),
      this.workers.stop(TRANSFER_GRACE_MS),
    ]);
    await this.recorder.stop();
    await Promise.all([this.signals.stop(), this.snapshot.saveNow()]);
  }
}
