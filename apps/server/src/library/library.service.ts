import { isDeepStrictEqual } from 'node:util';
import type { Status } from '@bootline/contract';
import { scanLibrary } from '@bootline/media';
import { Injectable } from '@nestjs/common';
import { SYSTEM } from '../auth/caller.ts';
import { ChangesService } from '../changes/changes.service.ts';
import { Announcements } from '../common/announcements.ts';
import { log, logFault } from '../common/log.ts';
import { Coalesced } from '../common/serial.ts';
import { storable } from '../common/storable.ts';
import { DataFolder } from '../data-folder.ts';
import { Settings } from '../settings.ts';
import type { LibraryBundle } from './bundle-pairing.ts';
import { syncLibrary } from './library-sync.ts';
import { LibraryWatcher } from './library-watcher.ts';
import { steadyScan } from './steady-scan.ts';
import { Vanishing } from './vanishing.ts';

/** Keeps the images in step with the `--library` folders. */
@Injectable()
export class LibraryService {
  status: Status['libraries'] = [];
  private readonly vanishing = new Vanishing();
  private lastSynced: unknown;
  private watcher: LibraryWatcher | undefined;
  private readonly scanning = new Coalesced(() => this.scanAndSync());

  constructor(
    private readonly settings: Settings,
    private readonly folder: DataFolder,
    private readonly changes: ChangesService,
    private readonly announcements: Announcements,
  ) {}

  async start(): Promise<void> {
    await this.scan();
    const { libraries } = this.settings;
    if (libraries.length === 0) return;
    this.watcher = new LibraryWatcher(libraries, () => {
      this.scanning.run().catch((error: unknown) => logFault('Reading the library', error));
    });
  }

  async stop(): Promise<void> {
    await this.watcher?.close();
  }

  /** Also when the folders are as they were: a clash with an uploaded image may have ended. */
  scan(): Promise<void> {
    this.lastSynced = undefined;
    return this.scanning.run();
  }

  private async scanAndSync(): Promise<void> {
    const scans = await Promise.all(
      this.settings.libraries.map(async (root) => {
        const scan = await steadyScan(() => scanLibrary(root));
        const { proven, problems } = await this.vanishing.judge(root, scan.bundles.length);
        return { ...scan, root, proven, problems: scan.readable ? [...problems, ...scan.problems] : scan.problems };
      }),
    );
    this.report(scans.map(({ root, bundles, problems }) => ({ path: root, bundles: bundles.length, problems })));

    // One folder can be reached twice, by a link or by libraries that overlap, and is still one image.
    const bundles = new Map<string, LibraryBundle>();
    for (const bundle of scans.flatMap((scan) => scan.bundles)) {
      const libraryRoot = bundle.directory.slice(0, -bundle.path.length - 1) || '/';
      if (!bundles.has(bundle.realDirectory)) bundles.set(bundle.realDirectory, storable({ ...bundle, libraryRoot }));
    }
    const seen = {
      bundles: [...bundles.values()],
      everything: scans.every(({ readable }) => readable),
      doubtful: scans.filter(({ proven }) => !proven).map(({ root }) => root),
    };
    if (isDeepStrictEqual(seen, this.lastSynced)) return;
    await this.changes.commit(SYSTEM, (change) => syncLibrary(change, seen, this.folder.nodeId));
    this.lastSynced = seen;
  }

  private report(status: Status['libraries']): void {
    if (isDeepStrictEqual(status, this.status)) return;
    const known = new Set(this.status.flatMap(({ problems }) => problems.map(({ message }) => message)));
    for (const { message } of status.flatMap(({ problems }) => problems)) if (!known.has(message)) log('warn', message);
    this.status = status;
    this.announcements.emit('change', 'status');
  }
}
