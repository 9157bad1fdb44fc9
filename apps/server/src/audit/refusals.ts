import { SESSION_COOKIE } from '@bootline/contract';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { ChangesService } from '../changes/changes.service.ts';
import { logFault } from '../common/log.ts';
import type { Problem } from '../http/problem.ts';
import type { CalledRequest } from '../http/route.ts';
import { type Author, authorOf, type Happening } from './happening.ts';
import { type Refusal, RefusalBudget } from './refusal-budget.ts';
import { heardOf, markRefusalNoted } from './request-scope.ts';
import { authorOfRequest, routeOf, subjectOf } from './request-subject.ts';

const PERIOD_MS = 5 * 60_000;
const MAX_REASON_LENGTH = 500;
/** These refuse the caller. Other statuses find fault with the request. */
const REFUSING = [401, 403, 412, 429];

/** Audits refusals, so that a flood of them costs a counter and not rows. Nothing here throws. */
@Injectable()
export class Refusals implements OnModuleDestroy {
  /** Strangers have a budget of their own, so that their noise cannot hide what a member tried. */
  private budgets: Record<'members' | 'strangers', RefusalBudget> | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly changes: ChangesService) {}

  async note(author: Author, happening: Happening): Promise<void> {
    markRefusalNoted();
    if (!this.budgets) {
      this.budgets = { members: new RefusalBudget(), strangers: new RefusalBudget() };
      this.timer = setTimeout(() => void this.endPeriod(), PERIOD_MS).unref();
    }
    const refusal = { author: authorOf(author), happening };
    if (this.budgets['role' in author ? 'members' : 'strangers'].admits(refusal)) await this.write(refusal);
  }

  async noteProblem(request: CalledRequest, { status, message }: Problem): Promise<void> {
    if (!REFUSING.includes(status) || heardOf(request).refusal) return;
    const { authorization, cookie } = request.headers;
    // Whoever shows no credential has only been asked for one.
    if (status === 401 && authorization === undefined && !cookie?.includes(SESSION_COOKIE)) return;
    const details = { route: routeOf(request), status, reason: message.slice(0, MAX_REASON_LENGTH) };
    await this.note(authorOfRequest(request), { action: 'refused', ...subjectOf(request), details });
  }

  onModuleDestroy(): Promise<void> {
    return this.endPeriod();
  }

  private async endPeriod(): Promise<void> {
    const summaries = Object.values(this.budgets ?? {}).flatMap((budget) => budget.summaries());
    clearTimeout(this.timer);
    this.budgets = undefined;
    for (const summary of summaries) await this.write(summary);
  }

  private write({ author, happening }: Refusal): Promise<void> {
    return this.changes.note(author, happening).catch((error) => logFault('Auditing a refusal', error));
  }
}
