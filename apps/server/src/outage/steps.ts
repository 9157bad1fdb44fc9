type Step = () => unknown;

/** Work that an outage can interrupt. Run again, it goes on with the steps that have not yet succeeded. */
export class Steps {
  private readonly done = new Set<Step>();

  /** The stages run in order, and the steps of one stage together. */
  constructor(private readonly stages: (Step | Step[])[]) {}

  /** Does nothing more once `signal` is aborted. */
  async run(signal: AbortSignal): Promise<void> {
    for (const stage of this.stages) {
      signal.throwIfAborted();
      const left = [stage].flat().filter((step) => !this.done.has(step));
      // All of them end first, or the next run could start one that is still under way.
      const results = await Promise.allSettled(
        left.map(async (step) => {
          await step();
          this.done.add(step);
        }),
      );
      for (const result of results) if (result.status === 'rejected') throw result.reason;
    }
  }
}
