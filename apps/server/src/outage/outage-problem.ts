import { DATABASE_AWAY } from '@bootline/contract';
import type { DatabaseLink, Outage } from '@bootline/database';
import type { RunState } from '../common/run-state.ts';
import { Problem } from '../http/problem.ts';

/** The database is tried every second, and catching up takes about as long. */
export const RETRY_AFTER_SECONDS = 2;

const CATCHING_UP = 'The database is back, and Bootline is catching up with it.';

export class OutageProblem extends Problem {
  override readonly type = DATABASE_AWAY;

  constructor(outage?: Outage) {
    super(503, outage ? `The database is away. ${outage.reason}` : CATCHING_UP);
  }
}

/** Why no request that needs the database can be answered now, if that is so. */
export function outageProblem({ outage }: DatabaseLink, { phase }: RunState): OutageProblem | undefined {
  return outage || phase === 'catching up' ? new OutageProblem(outage) : undefined;
}

export function startOrStopProblem({ phase }: RunState): Problem | undefined {
  const between = phase === 'starting' || phase === 'stopping';
  return between ? new Problem(503, `The server is ${phase}. Try again shortly.`) : undefined;
}
