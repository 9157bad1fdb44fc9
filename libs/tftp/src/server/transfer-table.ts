import { ErrorCode, TftpError } from '../protocol/errors.ts';
import { Ticker } from './ticker.ts';
import type { RunningTransfer } from './transfer.ts';

/** Two repeats by a client that waits the traditional 5 s. */
const DALLY_MS = 12_000;
const DALLY_WHILE_CLOSING_MS = 1000;

/** A server's transfers through their three stages: running, dallying for a lost last ACK, and being released. */
export class TransferTable {
  readonly running = new Set<RunningTransfer>();

  readonly #maxSockets: number;
  /** With the time at which each completed, oldest first. */
  readonly #dallying = new Map<RunningTransfer, number>();
  readonly #holding = new Set<RunningTransfer>();
  readonly #ticker = new Ticker((now) => this.#tick(now));
  readonly #idleWaiters = new Set<{ timer: NodeJS.Timeout; wake(): void }>();
  /** When the transfers that outlive `close` are cut off. */
  #graceEndsAt = Infinity;
  #closed = false;
  #onEmpty: (() => void) | undefined;

  constructor(maxSockets: number) {
    this.#maxSockets = maxSockets;
  }

  add(transfer: RunningTransfer): void {
    if (this.running.size + this.#dallying.size >= this.#maxSockets) void this.cutDallyShort();
    this.running.add(transfer);
    this.#holding.add(transfer);
    this.#ticker.start();
  }

  end(transfer: RunningTransfer): void {
    this.running.delete(transfer);
    if (!transfer.isReleased) this.#dallying.set(transfer, performance.now());
    if (this.running.size === 0) for (const { timer } of this.#idleWaiters) timer.refresh();
  }

  async forget(transfer: RunningTransfer, released: Promise<void>): Promise<void> {
    this.#dallying.delete(transfer);
    await released;
    this.#holding.delete(transfer);
    if (this.#holding.size > 0) return;
    this.#ticker.stop();
    this.#onEmpty?.();
  }

  /** Frees the socket of the upload that completed longest ago. Undefined if there is none. */
  cutDallyShort(): Promise<void> | undefined {
    const [oldest] = this.#dallying.keys();
    return oldest?.release();
  }

  idle(ms: number): Promise<void> {
    return new Promise((resolve) => {
      if (this.#closed) return resolve();
      const wake = (): void => {
        clearTimeout(waiter.timer);
        this.#idleWaiters.delete(waiter);
        resolve();
      };
      const waiter = { wake, timer: setTimeout(() => this.running.size === 0 && wake(), ms) };
      this.#idleWaiters.add(waiter);
    });
  }

  /** A later call can shorten the grace. */
  close(graceMs: number): void {
    this.#closed = true;
    this.#graceEndsAt = Math.min(this.#graceEndsAt, performance.now() + graceMs);
    if (graceMs <= 0) this.#stopAll();
    for (const { wake } of this.#idleWaiters) wake();
  }

  async empty(): Promise<void> {
    if (this.#holding.size > 0) await new Promise<void>((resolve) => (this.#onEmpty = resolve));
  }

  #tick(now: number): void {
    if (now >= this.#graceEndsAt) this.#stopAll();
    for (const transfer of this.running) transfer.tick(now);
    for (const [transfer, since] of this.#dallying) {
      if (now - since < (this.#closed ? DALLY_WHILE_CLOSING_MS : DALLY_MS)) break;
      void transfer.release();
    }
  }

  #stopAll(): void {
    for (const transfer of this.running) transfer.fail(new TftpError(ErrorCode.NotDefined, 'The server is stopping'));
    for (const transfer of this.#dallying.keys()) void transfer.release();
  }
}
