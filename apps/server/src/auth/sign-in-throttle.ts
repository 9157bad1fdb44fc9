import { Injectable } from '@nestjs/common';
import type { Request } from 'express';
import { Problem } from '../http/problem.ts';
import { clientAddress } from '../http/proxies.ts';
import { NodeBus } from '../nodes/node-bus.ts';
import { type AttemptNews, Attempts } from './attempts.ts';
import { hashToken } from './secrets.ts';

const PASSWORD_PAUSE_MS = 30_000;
/** Only who knows the password gets to guess at a code, so this pause need not be gentle. */
export const CODE_PAUSE_MS = 15 * 60_000;

/** The prefixes keep a typed name from standing for a link or a code, and so from using up or clearing its count. */
type Subject = 'link' | `password:${string}` | `code:${string}`;

@Injectable()
export class SignInThrottle {
  private readonly attempts = new Attempts();

  constructor(private readonly bus: NodeBus) {
    bus.on('news', ({ attempts = [] }) => {
      for (const { step, attempt } of attempts) this.attempts[step](attempt, performance.now());
    });
  }

  /**
   * Runs the check of a password, a code or a link, unless there have been too many failures. A refusal that it throws
   * counts as one. The subject `link` belongs to no account, and is limited by address alone.
   */
  async guard<Result>(
    request: Request,
    subject: Subject,
    check: () => Result | Promise<Result>,
    longestPauseMs = subject === 'link' ? 0 : PASSWORD_PAUSE_MS,
  ): Promise<Result> {
    // A directory takes these spellings for one name.
    const folded = subject
      .normalize('NFKC')
      .toLowerCase()
      .replace(/[\s\p{C}]/gu, '');
    // Hashed, since it goes to other nodes and people type their password as their name.
    const attempt = { address: clientAddress(request), subject: hashToken(folded), longestPauseMs };
    const tell = (step: AttemptNews['step']): void => this.bus.send({ attempts: [{ step, attempt }] });
    const seconds = Math.ceil(this.attempts.admit(attempt, performance.now()) / 1000);
    if (seconds > 0) {
      request.res?.set('Retry-After', String(seconds));
      const wait = seconds > 60 ? `${Math.ceil(seconds / 60)} minutes` : `${seconds} s`;
      throw new Problem(429, `There have been too many failed attempts. Try again in ${wait}.`);
    }
    tell('count');
    try {
      const result = await check();
      this.attempts.succeeded(attempt);
      tell('succeeded');
      return result;
    } catch (error) {
      if (error instanceof Problem && error.status < 500) throw error;
      this.attempts.withdraw(attempt);
      tell('withdraw');
      throw error;
    }
  }
}
