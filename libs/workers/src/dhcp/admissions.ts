import { LRUCache } from 'lru-cache';
import { Allowance, NEW_BOOTS_AT_ONCE } from '../runtime/allowance.ts';
import type { WorkerContext } from '../runtime/context.ts';

/** A held note keeps its whole decision, so these bound the memory that a flood takes. */
const MAX_HELD_BOOTS = 5000;
const MAX_HELD_NOTES = 4;
const SWEEP_MS = 500;
/** Far fewer than the embedded database can store, so that known machines' events do not wait behind a flood's. */
const STRANGERS_PER_SECOND = 20;
/** This much of the allowance comes back only once the flood is over. */
const CALM = 500;

interface Held {
  notes: (() => void)[];
  /** It holds a Mac's choice, which is worth storing even late. */
  chose: boolean;
}

/**
 * Limits how fast new boots enter the history. Beyond the limit, a boot's notes are held in memory until it
 * fetches a file, which a made-up address does not, or until the flood is over if it holds a Mac's choice.
 */
export class Admissions {
  private readonly allowance = new Allowance(NEW_BOOTS_AT_ONCE, STRANGERS_PER_SECOND);
  private readonly held = new LRUCache<string, Held>({ max: MAX_HELD_BOOTS });
  private sweeper: NodeJS.Timeout | undefined;

  constructor(private readonly context: Pick<WorkerContext, 'claims'>) {}

  /** Whether this boot may be recorded from now on. If so, what was held for it has been written. */
  admit(bootId: string, now: number, vouched: boolean): boolean {
    if (!vouched && !this.allowance.take(now)) return false;
    const notes = this.held.get(bootId)?.notes ?? [];
    this.held.delete(bootId);
    for (const write of notes) write();
    return true;
  }

  hold(bootId: string, write: () => void, chose: boolean): void {
    const held = this.held.get(bootId);
    this.held.set(bootId, {
      notes: [...(held?.notes.slice(1 - MAX_HELD_NOTES) ?? []), write],
      chose: chose || held?.chose === true,
    });
    this.sweepSoon();
  }

  private sweepSoon(): void {
    this.sweeper ??= setTimeout(() => this.sweep(Date.now()), SWEEP_MS).unref();
  }

  private sweep(now: number): void {
    this.sweeper = undefined;
    for (const [bootId, { chose }] of [...this.held.entries()]) {
      const fetched = this.context.claims.of(bootId)?.received !== undefined;
      if (fetched || (chose && this.allowance.take(now, CALM))) this.admit(bootId, now, true);
    }
    if (this.held.size > 0) this.sweepSoon();
  }
}
