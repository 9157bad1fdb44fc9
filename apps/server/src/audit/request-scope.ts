import { AsyncLocalStorage } from 'node:async_hooks';

/** What the audit log has heard of one request. */
interface Heard {
  audited?: boolean;
  refusal?: boolean;
}

const current = new AsyncLocalStorage<Heard>();
const byRequest = new WeakMap<object, Heard>();

export function inRequestScope<Result>(request: object, handle: () => Result): Result {
  const heard = {};
  byRequest.set(request, heard);
  return current.run(heard, handle);
}

export const heardOf = (request: object): Heard => byRequest.get(request) ?? {};

/** `ChangesService` calls this. A handler does so only on a path where it has changed nothing. */
export function markAudited(): void {
  const heard = current.getStore();
  if (heard) heard.audited = true;
}

export function markRefusalNoted(): void {
  const heard = current.getStore();
  if (heard) heard.refusal = true;
}
