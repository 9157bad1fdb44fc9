import type { SpoolWriter } from '../spool/spool-writer.ts';
import type { Drops } from './drops.ts';
import { Journal } from './journal.ts';

const FLUSH_MS = 20;

/** Moves a journal's events to the spool in batches, after their packets have been answered. */
export class JournalFlusher {
  readonly journal: Journal;
  private timer: NodeJS.Timeout | undefined;
  private writing: Promise<void> = Promise.resolve();

  constructor(
    stream: string,
    private readonly spool: SpoolWriter,
    private readonly drops: Drops,
    private readonly onSpooled: () => void,
  ) {
    this.journal = new Journal(stream, () => this.schedule());
  }

  /** Writes everything, due or not. */
  finish(): Promise<void> {
    return this.flush(Infinity);
  }

  private schedule(): void {
    this.timer ??= setTimeout(() => {
      void this.flush(Date.now()).then(() => {
        this.timer = undefined;
        if (!this.journal.idle) this.schedule();
      });
    }, FLUSH_MS);
  }

  private flush(now: number): Promise<void> {
    this.writing = this.writing.then(async () => {
      const events = this.journal.takeDue(now);
      if (events.length === 0) return;
      try {
        await this.spool.append(events);
        this.onSpooled();
      } catch (error) {
        this.drops.add('history-lost', `${events.length} events could not be spooled: ${(error as Error).message}`);
      }
    });
    return this.writing;
  }
}
