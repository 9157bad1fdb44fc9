import { basename } from 'node:path';
import { LIMITS } from '@bootline/media';
import { type FSWatcher, watch } from 'chokidar';
import { log } from '../common/log.ts';

/** A copy or an edit is many file events. Wait for a pause, but not for ever. */
const PAUSE_MS = 200;
const LONGEST_WAIT_MS = 5000;
/** Network file systems report no events, and a folder that was missing may have been mounted. */
const POLL_MS = 30_000;
/** Down to `i386/x86_64` in the deepest bundle. */
const DEPTH = LIMITS.depth + 3;

/** Says when the library folders are worth reading again. */
export class LibraryWatcher {
  private readonly watcher: FSWatcher;
  private readonly poll: NodeJS.Timeout;
  private pause: NodeJS.Timeout | undefined;
  private firstEventAt: number | undefined;

  constructor(
    roots: string[],
    private readonly onChange: () => void,
  ) {
    this.poll = setInterval(onChange, POLL_MS);
    this.watcher = watch(roots, {
      ignoreInitial: true,
      ignorePermissionErrors: true,
      depth: DEPTH,
      ignored: (path) => !roots.includes(path) && basename(path).startsWith('.'),
    });
    this.watcher.on('all', () => this.changed());
    // Covers whatever changed while the watches were being set up.
    this.watcher.on('ready', () => this.changed());
    this.watcher.on('error', () => undefined);
    this.watcher.once('error', (error) => {
      log(
        'warn',
        `Library changes may take ${POLL_MS / 1000} s to show, as watching failed: ${(error as Error).message}`,
      );
    });
  }

  async close(): Promise<void> {
    clearInterval(this.poll);
    await this.watcher.close();
    clearTimeout(this.pause);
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
