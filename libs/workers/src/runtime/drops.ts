import type { DropCount } from '../messages.ts';

/** Counts what a worker dropped or refused. Reasons come from a fixed set, so a flood costs one counter. */
export class Drops {
  private readonly counts = new Map<string, DropCount>();

  add(reason: string, message: string): void {
    const count = (this.counts.get(reason)?.count ?? 0) + 1;
    this.counts.set(reason, { reason, count, lastMessage: message, lastAt: Date.now() });
  }

  take(): DropCount[] {
    const counts = [...this.counts.values()];
    this.counts.clear();
    return counts;
  }
}
