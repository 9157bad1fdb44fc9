import { isIPv6 } from 'node:net';
import { LRUCache } from 'lru-cache';

const WINDOW_MS = 15 * 60_000;
const PER_SOURCE = 100;
const PER_SOURCE_AND_SUBJECT = 10;
/** Failures on one subject, from everywhere, after which attempts are spaced out. */
const BEFORE_SLOWING = 20;
const REMEMBERED = { max: 50_000 };

export interface Attempt {
  address: string;
  /** What is being guessed at, such as one account's password. */
  subject: string;
  /** The most that failures from other addresses can delay it. */
  longestPauseMs: number;
}

/** What another node has to repeat, so that its limits count this node's attempts too. */
export interface AttemptNews {
  step: 'count' | 'withdraw' | 'succeeded';
  attempt: Attempt;
}

/** Counts guesses. Only an address is ever shut out, so that nobody can lock a colleague out from elsewhere. */
export class Attempts {
  private readonly windows = new LRUCache<string, { count: number; endsAt: number }>(REMEMBERED);
  private readonly subjects = new LRUCache<string, { count: number; lastAt: number }>(REMEMBERED);
  /** Who has got a subject right is not slowed by others' guesses at it. */
  private readonly proven = new LRUCache<string, true>(REMEMBERED);

  /** Returns how long to wait, or 0 and counts a failure: in advance, or parallel guesses would all get through. */
  admit(attempt: Attempt, now: number): number {
    const { source, pair } = keysOf(attempt);
    const wait = Math.max(
      this.shutFor(source, PER_SOURCE, now),
      this.shutFor(pair, PER_SOURCE_AND_SUBJECT, now),
      this.proven.has(pair) ? 0 : this.pausedFor(attempt, now),
    );
    if (wait <= 0) this.count(attempt, now);
    return Math.max(wait, 0);
  }

  count(attempt: Attempt, now: number): void {
    const { source, pair } = keysOf(attempt);
    for (const key of [source, pair]) {
      const open = this.windows.get(key);
      if (open && open.endsAt > now) open.count += 1;
      else this.windows.set(key, { count: 1, endsAt: now + WINDOW_MS });
    }
    const earlier = this.subjects.get(attempt.subject);
    const recent = earlier && now - earlier.lastAt < WINDOW_MS + 100 * attempt.longestPauseMs;
    this.subjects.set(attempt.subject, { count: recent ? earlier.count + 1 : 1, lastAt: now });
  }

  /** The attempt was no wrong guess after all. */
  withdraw(attempt: Attempt): void {
    const { source, pair } = keysOf(attempt);
    for (const tally of [this.windows.get(source), this.windows.get(pair), this.subjects.get(attempt.subject)]) {
      if (tally && tally.count > 0) tally.count -= 1;
    }
  }

  succeeded(attempt: Attempt): void {
    this.withdraw(attempt);
    const { pair } = keysOf(attempt);
    this.windows.delete(pair);
    this.proven.set(pair, true);
  }

  private shutFor(key: string, limit: number, now: number): number {
    const open = this.windows.get(key);
    return open && open.count >= limit ? open.endsAt - now : 0;
  }

  private pausedFor({ subject, longestPauseMs }: Attempt, now: number): number {
    const failures = this.subjects.get(subject);
    if (!failures || failures.count < BEFORE_SLOWING) return 0;
    return failures.lastAt + Math.min(1000 * 2 ** (failures.count - BEFORE_SLOWING), longestPauseMs) - now;
  }
}

function keysOf({ address, subject }: Attempt): { source: string; pair: string } {
  const source = sourceOf(address);
  return { source, pair: `${source} ${subject}` };
}

/** One IPv6 host can use any address in its /64. */
function sourceOf(address: string): string {
  if (!isIPv6(address)) return address;
  const canonical = new URL(`http://[${address}]`).hostname.slice(1, -1);
  const [head = [], tail = []] = canonical.split('::').map((half) => half.split(':').filter(Boolean));
  return [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail].slice(0, 4).join(':');
}
