/** A smaller step of the time of day does no harm, and nodes may differ by as much. */
export const LEAST_JUMP_MS = 10_000;
const MAX_JUMPS = 64;

/** What the time of day would have been, and what it was instead. */
export interface Jump {
  from: number;
  to: number;
}

/**
 * Notices when the time of day is set, by comparing it with a clock that only runs. Stamps have to be times of day,
 * because they are shown, stored and shared; this says how old one really is.
 */
export class Clock {
  private seen: Jump[] = [];
  private offset: number;

  constructor(
    private readonly timeOfDay = (): number => Date.now(),
    private readonly running = (): number => performance.now(),
  ) {
    this.offset = timeOfDay() - running();
  }

  /** Oldest first. Each keeps its identity, so that a caller can tell which it has dealt with. */
  get jumps(): readonly Jump[] {
    const before = this.running();
    const to = this.timeOfDay();
    const from = Math.round(before + this.offset);
    if (Math.abs(to - from) < LEAST_JUMP_MS) this.offset = to - before;
    // A process that was stopped between the two readings has seen no jump.
    else if (this.running() - before < LEAST_JUMP_MS / 2) {
      this.seen = [...this.seen.slice(1 - MAX_JUMPS), { from, to }];
      this.offset = to - before;
    }
    return this.seen;
  }

  /** For a process that takes over from one that saw these. */
  inherit(jumps: readonly Jump[]): void {
    this.seen = [...jumps];
  }

  /** The time that has passed since the clock read `stamp`. Negative if it has been set back with nobody watching. */
  since(stamp: number, now: number): number {
    let moved = stamp;
    for (const { from, to } of this.jumps) if (to > from ? moved <= from : moved > now) moved += to - from;
    return now - moved;
  }

  /** Whatever is stamped earlier than this is at least `ms` old, however the clock has been set meanwhile. */
  surelyAgo(ms: number): number {
    const { jumps } = this;
    let stamp = this.timeOfDay() - ms;
    let earliest = stamp;
    for (const { from, to } of jumps.toReversed()) {
      if (stamp >= to) break;
      stamp -= to - from;
      earliest = Math.min(earliest, stamp);
    }
    return Math.max(0, earliest);
  }

  /** A stamp that lies ahead was made before the clock went back, and so before any that does not. 0 is never. */
  isInOrder(first: number, second: number): boolean {
    if (first === 0 || second === 0) return first <= second;
    const horizon = this.timeOfDay() + LEAST_JUMP_MS;
    const [firstIsAhead, secondIsAhead] = [first > horizon, second > horizon];
    return firstIsAhead === secondIsAhead ? first <= second : firstIsAhead;
  }
}

/** This process's. */
export const clock = new Clock();

/** Gives a function that returns the jumps since its last call. */
export function jumpReader(watched: Clock = clock): () => readonly Jump[] {
  let last = watched.jumps.at(-1);
  return () => {
    const { jumps } = watched;
    const fresh = jumps.slice(last ? jumps.indexOf(last) + 1 : 0);
    last = jumps.at(-1);
    return fresh;
  };
}
