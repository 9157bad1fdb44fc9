import { ApiError, DATABASE_AWAY, type ProblemDocument } from '@bootline/contract/client';

export const ASK_EVERY_MS = 2000;

let reason: string | undefined;
const listeners = new Set<() => void>();

function set(next: string | undefined): void {
  if (next === reason) return;
  reason = next;
  for (const listener of listeners) listener();
}

/** Why the server says that its database is away. Undefined while it says no such thing. */
export const outageStore = {
  reason: (): string | undefined => reason,
  subscribe: (listener: () => void): (() => void) => {
    listeners.add(listener);
    return () => void listeners.delete(listener);
  },
};

export function isOutage(error: unknown): boolean {
  return error instanceof ApiError && error.problem.type === DATABASE_AWAY;
}

/** `fetch`, which learns from every answer whether there is an outage. */
export const fetchNotingOutages: typeof fetch = async (...request) => {
  const response = await fetch(...request);
  if (response.ok) set(undefined);
  else if (response.status === 503) {
    const problem = (await response
      .clone()
      .json()
      .catch(() => undefined)) as ProblemDocument | undefined;
    if (problem?.type === DATABASE_AWAY) set(problem.detail);
  }
  return response;
};
