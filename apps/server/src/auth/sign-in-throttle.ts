import { LRUCache } from 'lru-cache';
import { Problem } from '../http/problem.ts';

const WINDOW_MINUTES = 15;
const ATTEMPTS_PER_NAME = 10;
const ATTEMPTS_PER_ADDRESS = 100;

/** Limits guesses by address, so that nobody can lock a colleague out from elsewhere. */
export class SignInThrottle {
  private readonly attempts = new LRUCache<string, number>({
    max: 10_000,
    ttl: WINDOW_MINUTES * 60_000,
    noUpdateTTL: true,
  });

  /** Counted before the password is checked, or parallel guesses would all get through. */
  admit(address: string, username: string): void {
    if (this.count(address, 1) > ATTEMPTS_PER_ADDRESS || this.count(`${address} ${username}`, 1) > ATTEMPTS_PER_NAME) {
      throw new Problem(429, `There have been too many failed sign-ins. Try again in ${WINDOW_MINUTES} minutes.`);
    }
  }

  succeeded(address: string, username: string): void {
    this.count(address, -1);
    this.attempts.delete(`${address} ${username}`);
  }

  private count(key: string, step: number): number {
    const count = (this.attempts.get(key) ?? 0) + step;
    this.attempts.set(key, count);
    return count;
  }
}
