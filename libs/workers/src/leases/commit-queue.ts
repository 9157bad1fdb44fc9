import type { Lease, LeaseWrite } from '@bootline/dhcp';

export const MAX_WAITING_WRITES = 10_000;

/** An address that the store would not give up, and what it holds there. */
export interface Refusal {
  address: string;
  current: Lease | null;
}

export interface LeaseSink {
  /** Resolves once the writes that it does not refuse are durable. One call at a time. */
  store(writes: LeaseWrite[]): Promise<Refusal[]>;
  /** No more requests are coming. */
  stopping(): void;
}

export type CommitOutcome = 'stored' | 'refused' | 'failed';

export interface CommitHooks {
  onRefusal(refusal: Refusal): void;
  onFailure(error: Error, count: number): void;
}

interface Waiter {
  writes: LeaseWrite[];
  done(outcome: CommitOutcome): void;
}

/** Group commit: whatever arrives while one batch is being stored makes up the next. */
export class CommitQueue {
  private waiting: Waiter[] = [];
  private running: Promise<void> | undefined;

  constructor(
    private readonly sink: LeaseSink,
    private readonly hooks: CommitHooks,
  ) {}

  get full(): boolean {
    return this.waiting.length >= MAX_WAITING_WRITES;
  }

  /** The room between `full` and this is for known machines. */
  get overflowing(): boolean {
    return this.waiting.length >= 2 * MAX_WAITING_WRITES;
  }

  /** `done` must not throw. */
  add(writes: LeaseWrite[], done: Waiter['done']): void {
    this.waiting.push({ writes, done });
    this.running ??= this.run();
  }

  async finish(): Promise<void> {
    this.sink.stopping();
    await this.running;
  }

  private async run(): Promise<void> {
    // The rest of the packets that are already in the socket's buffer join the first batch.
    await new Promise((resolve) => setImmediate(resolve));
    while (this.waiting.length > 0) {
      const batch = this.waiting;
      this.waiting = [];
      await this.store(batch);
    }
    this.running = undefined;
  }

  private async store(batch: Waiter[]): Promise<void> {
    let refusals: Refusal[];
    try {
      refusals = await this.sink.store(lastForEachAddress(batch));
    } catch (error) {
      this.hooks.onFailure(error as Error, batch.length);
      return batch.forEach(({ done }) => done('failed'));
    }
    for (const refusal of refusals) this.hooks.onRefusal(refusal);
    const refused = new Set(refusals.map(({ address }) => address));
    for (const { writes, done } of batch)
      done(writes.some(({ address }) => refused.has(address)) ? 'refused' : 'stored');
  }
}

function lastForEachAddress(batch: Waiter[]): LeaseWrite[] {
  const last = new Map<string, LeaseWrite>();
  for (const { writes } of batch) {
    for (const write of writes) {
      const earlier = last.get(write.address);
      last.set(write.address, earlier ? { ...write, replaces: earlier.replaces } : write);
    }
  }
  return [...last.values()];
}
