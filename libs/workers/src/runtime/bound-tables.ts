import type { WorkerContext } from './context.ts';

/** Tells a worker's tables what they need to know of each other, to choose what to forget. */
export function boundTables(context: WorkerContext): WorkerContext {
  const { claims, journal, selections } = context;
  claims.known.isConfigured = (mac) => context.snapshot.machinesLike(mac).length > 0;
  claims.onOver = (bootId) => journal.forget(bootId);
  selections.known = claims.known;
  return context;
}
