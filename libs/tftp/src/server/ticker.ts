const TICK_MS = 5;

/** The one timer that all of a server's transfers share, so that a packet costs no timer of its own. */
export class Ticker {
  readonly #onTick: (now: number) => void;
  #interval: NodeJS.Timeout | undefined;

  constructor(onTick: (now: number) => void) {
    this.#onTick = onTick;
  }

  start(): void {
    // Timers run before sockets are read. After a pause of our own, the ACKs that queued up meanwhile
    // must be seen first, or every transfer would repeat itself at once.
    this.#interval ??= setInterval(() => setImmediate(this.#onTick, performance.now()), TICK_MS);
  }

  stop(): void {
    clearInterval(this.#interval);
    this.#interval = undefined;
  }
}
