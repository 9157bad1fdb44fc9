import { EventEmitter } from 'node:events';

export interface Outage {
  /** A sentence that anyone may read, so it names no host and no user. */
  reason: string;
  /** For the log: the cause in full, and the fix. */
  detail: string;
}

/** What a query fails with during an outage. A write that was under way may or may not have been committed. */
export class DatabaseAwayError extends Error {
  override readonly name = 'DatabaseAwayError';

  constructor(readonly outage: Outage) {
    super(outage.detail);
  }
}

/** Whether the database can be used now. `down` comes again when the reason changes. */
export class DatabaseLink extends EventEmitter<{ down: [outage: Outage]; up: [] }> {
  outage: Outage | undefined;
  /** Once set, a database that comes back with another installation's key, or with none, is left untouched. */
  expectedKey: Buffer | undefined;

  /** With `writes`, a server that can only be read counts as away. */
  constructor(readonly needs: { writes?: boolean } = {}) {
    super();
    this.setMaxListeners(0);
  }

  fail(outage: Outage): void {
    if (this.outage?.reason === outage.reason) return;
    this.outage = outage;
    this.emit('down', outage);
  }

  restore(): void {
    if (!this.outage) return;
    this.outage = undefined;
    this.emit('up');
  }
}
