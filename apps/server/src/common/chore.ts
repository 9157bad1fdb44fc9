import { logFault } from './log.ts';
import { Coalesced } from './serial.ts';

/** Background work that runs on a timer or on request, never twice at once. A run that fails is logged. */
export class Chore {
  private readonly runs: Coalesced;
  private timer: NodeJS.Timeout | undefined;
  private ended = false;

  /** `doing` begins the log's sentence, as in "Collecting files". */
  constructor(doing: string, work: () => Promise<void>) {
    this.runs = new Coalesced(async () => {
      if (!this.ended) await work().catch((error: unknown) => logFault(doing, error));
    });
  }

  /** Long work asks this between its steps. */
  get stopped(): boolean {
    return this.ended;
  }

  /** Resolves after a run that began after this call. Never rejects. */
  run(): Promise<void> {
    return this.runs.run();
  }

  /** The first run is one interval from now. */
  repeat(intervalMs: number, isDue: () => boolean = () => true): void {
    if (!this.ended) this.timer ??= setInterval(() => void (isDue() && this.run()), intervalMs).unref();
  }

  /** Resolves once a run that is under way has ended. No other begins. */
  stop(): Promise<void> {
    this.ended = true;
    clearInterval(this.timer);
    return this.runs.idle();
  }
}
