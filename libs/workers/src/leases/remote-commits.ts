import type { LeaseWrite } from '@bootline/dhcp';
import type { FromWorker, ToWorker } from '../messages.ts';
import type { LeaseSink, Refusal } from './commit-queue.ts';

/** By now the client has asked again. */
const COMMIT_TIMEOUT_MS = 5000;

export type CommitResult = Extract<ToWorker, { type: 'leases-committed' }>['result'];

/** Commits on PostgreSQL, which only the control process can reach. */
export class RemoteCommits implements LeaseSink {
  private batch = 0;
  private stopped = false;
  private settle: ((result: CommitResult) => void) | undefined;

  constructor(private readonly send: (message: FromWorker) => void) {}

  store(writes: LeaseWrite[]): Promise<Refusal[]> {
    this.send({ type: 'commit-leases', batch: ++this.batch, writes });
    return new Promise((resolve, reject) => {
      const error = `the database did not answer within ${COMMIT_TIMEOUT_MS / 1000} s`;
      const timer = setTimeout(() => this.settle?.({ error }), COMMIT_TIMEOUT_MS);
      this.settle = (result) => {
        clearTimeout(timer);
        this.settle = undefined;
        if ('error' in result) reject(new Error(result.error));
        else resolve(result.refusals);
      };
      if (this.stopped) this.stopping();
    });
  }

  answered(batch: number, result: CommitResult): void {
    if (batch === this.batch) this.settle?.(result);
  }

  /** A worker reads no message after `stop`, so an answer would never come. */
  stopping(): void {
    this.stopped = true;
    this.settle?.({ error: 'the server is stopping' });
  }
}
