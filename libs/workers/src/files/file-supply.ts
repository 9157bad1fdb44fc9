import { resolve } from 'node:path';
import { FileRefusal, type OpenFile, openFile } from '@bootline/tftp/internal';
import type { WorkerConfig } from '../config.ts';
import type { FileFetched, FromWorker } from '../messages.ts';

const REPORT_MS = 1000;
/** Within the 30 s after which a TFTP request is given up, so that the boot gets its cause. */
const WAIT_MS = 25_000;

/** Undefined unless the source is a stored file. */
export function hashOfSource(source: string): string | undefined {
  return /^files\/[\da-f]{2}\/([\da-f]{64})$/.exec(source)?.[1];
}

/** The file is not on this node, and the object store did not deliver it. */
export class StoreRefusal extends FileRefusal {
  constructor(message: string) {
    super('failed', message, 503);
  }
}

/** Opens the files that a snapshot names. With an object store, the control process fetches those that are not on disk. */
export class FileSupply {
  /** How many requests use each file. One at zero stays until the next report, so that a run of requests costs one message. */
  private readonly users = new Map<string, number>();
  private readonly waiting = new Map<string, Set<(fault?: string) => void>>();
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly config: Pick<WorkerConfig, 'dataDir' | 'hasStore'>,
    private readonly tell: (message: FromWorker) => void,
  ) {}

  async open(source: string): Promise<OpenFile> {
    const path = resolve(this.config.dataDir, source);
    const sha256 = this.config.hasStore ? hashOfSource(source) : undefined;
    if (!sha256) return openFile(path);
    const release = this.use(sha256);
    try {
      const file = await openFile(path).catch(async (error: unknown) => {
        if (!(error instanceof FileRefusal) || error.kind !== 'missing') throw error;
        await this.arrival(sha256);
        return openFile(path);
      });
      return { ...file, close: () => file.close().finally(release) };
    } catch (error) {
      release();
      throw error;
    }
  }

  fetched({ sha256, fault }: FileFetched): void {
    for (const settle of this.waiting.get(sha256) ?? []) settle(fault);
  }

  private use(sha256: string): () => void {
    const before = this.users.get(sha256);
    this.users.set(sha256, (before ?? 0) + 1);
    if (before === undefined) this.report();
    let released = false;
    return () => {
      if (!released) this.users.set(sha256, (this.users.get(sha256) ?? 1) - 1);
      released = true;
    };
  }

  private arrival(sha256: string): Promise<void> {
    return new Promise((resolve, reject) => {
      const waiters = this.waiting.get(sha256) ?? new Set();
      const late = `It was still on its way from the object store after ${WAIT_MS / 1000} s, and the fetch goes on.`;
      const timer = setTimeout(() => settle(late), WAIT_MS);
      const settle = (fault?: string): void => {
        clearTimeout(timer);
        waiters.delete(settle);
        if (waiters.size === 0) this.waiting.delete(sha256);
        if (fault === undefined) resolve();
        else reject(new StoreRefusal(fault));
      };
      this.waiting.set(sha256, waiters.add(settle));
      if (waiters.size === 1) this.report();
    });
  }

  /** Each report is the whole state, and is repeated, so one that comes before anybody listens does no harm. */
  private report(): void {
    this.tell({ type: 'stored-files', inUse: [...this.users.keys()], awaited: [...this.waiting.keys()] });
    if (this.users.size === 0) return;
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      for (const [sha256, count] of this.users) if (count === 0) this.users.delete(sha256);
      this.report();
    }, REPORT_MS).unref();
  }
}
