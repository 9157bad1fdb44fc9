import type { SpoolWriter } from '../spool/spool-writer.ts';

const FLUSH_MS = 20;

interface Flushable<Entry> {
  readonly idle: boolean;
  takeDue(now: number): Entry[];
}

/** Moves a journal's entries to the spool in batches, after their packets have been answered. */
export class JournalFlusher<Entry> {
  private timer: NodeJS.Timeout | undefined;
  private writing: Promise<void> = Promise.resolve();

  constructor(
    private readonly journal: Flushable<Entry>,
    private readonly spool: SpoolWriter<Entry>,
    private readonly onLost: (count: number, error: Error) => void,
    private readonly onSpooled?: () => void,
  ) {}

  /** Writes everything, due or not. */
  finish(): Promise<void> {
    return this.flush(Infinity);
  }

  schedule(): void {
    this.timer ??= setTimeout(() => {
      void this.flush(Date.now()).then(() => {
        this.timer = undefined;
        if (!this.journal.idle) this.schedule();
      });
    }, FLUSH_MS);
  }

  private flush(now: number): Promise<void> {
    this.writing = this.writing.then(async () => {
      const entries = this.journal.takeDue(now);
      if (entries.length === 0) return;
      try {
        await this.spool.append(entries);
        this.onSpooled?.();
      } catch (error) {
        this.onLost(entries.length, error as Error);
      }
    });
    return this.writing;
  }
}
