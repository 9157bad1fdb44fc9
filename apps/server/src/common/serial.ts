/** Runs tasks one after another, in the order given. A task that fails does not stop the next. */
export class Serial {
  private last: Promise<unknown> = Promise.resolve();

  run<Result>(task: () => Promise<Result> | Result): Promise<Result> {
    const result = this.last.then(task);
    this.last = result.catch(() => undefined);
    return result;
  }
}

/** Runs one job on request, never twice at once. Requests that arrive during a run share the next one. */
export class Coalesced {
  private readonly serial = new Serial();
  private next: Promise<void> | undefined;

  constructor(private readonly job: () => Promise<void>) {}

  /** Resolves after a run that began after this call. */
  run(): Promise<void> {
    return (this.next ??= this.serial.run(() => {
      this.next = undefined;
      return this.job();
    }));
  }

  idle(): Promise<void> {
    return this.serial.run(() => Promise.resolve());
  }
}
