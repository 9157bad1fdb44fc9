import { type Stats, unwatchFile, watchFile } from 'node:fs';
import { basename } from 'node:path';
import { LIMITS } from '@bootline/media';
import { type FSWatcher, watch } from 'chokidar';
import { log } from '../common/log.ts';

/** A copy or an edit is many file events. Wait for a pause, but not for ever. */
const PAUSE_MS = 200;
const LONGEST_WAIT_MS = 5000;
/** Network file systems report no events, and a folder that was missing may have been mounted. */
const POLL_MS = 30_000;
/** A folder that is mounted, unmounted or put back gives no event either, and one look at it costs little. */
const ROOT_POLL_MS = 2000;
/** Down to `i386/x86_64` in the deepest bundle. */
const DEPTH = LIMITS.depth + 3;

/** Says when the library folders are worth reading again. */
export class LibraryWatcher {
  private watcher: FSWatcher;
  private readonly poll: NodeJS.Timeout;
  private pause: NodeJS.Timeout | undefined;
  private firstEventAt: number | undefined;

  constructor(
    private readonly roots: string[],
    private readonly onChange: () => void,
  ) {
    this.poll = setInterval(onChange, POLL_MS);
    this.watcher = this.watch();
    for (const root of roots) watchFile(root, { interval: ROOT_POLL_MS }, this.rootChanged);
  }

  async close(): Promise<void> {
    clearInterval(this.poll);
    for (const root of this.roots) unwatchFile(root, this.rootChanged);
    await this.watcher.close();
    clearTimeout(this.pause);
  }

  /** The watches are on the folder that was there before. */
  private readonly rootChanged = (now: Stats, before: Stats): void => {
    if (now.dev === before.dev && now.ino === before.ino && now.mode === before.mode) return this.changed();
    void this.watcher.close();
    this.watcher = this.watch();
    this.changed();
  };

  private watch(): FSWatcher {
    const { roots } = this;
    const watcher = watch(roots, {
      ignoreInitial: true,
      ignorePermissionErrors: true,
      depth: DEPTH,
      ignored: (path) => !roots.includes(path) && basename(path).startsWith('.'),
    });
    watcher.on('all', () => this.changed());
    // Covers whatever changed while the watches were being set up.
    watcher.on('ready', () => this.changed());
    watcher.on('error', () => undefined);
    watcher.once('error', (error) => {
      log(
        'warn',
        `Library changes may take ${POLL_MS / 1000} s to show, as watching failed: ${(error as Error).message}`,
      );
    });
    return watcher;
  }

  private changed(): void {
    this.firstEventAt ??= performance.now();
    if (performance.now() - this.firstEventAt > LONGEST_WAIT_MS) return;
    clearTimeout(this.pause);
    this.pause = setTimeout(() => {
      this.firstEventAt = undefined;
      this.onChange();
    }, PAUSE_MS);
  }
}
