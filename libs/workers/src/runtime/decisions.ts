import {
  type Decision,
  type Facts,
  type Firmware,
  isOffered,
  LOADER_FIRMWARE,
  type OutsideWord,
} from '@bootline/policy';
import type { Assignment, Client, EventDetail } from '@bootline/timeline';
import type { WorkerContext } from './context.ts';

/** The trace is stored with every boot, so a large library keeps only this much of it, offers first. */
const MAX_STORED_STEPS = 100;

/** The request's facts, and what the workers have seen that the snapshot may not say yet. Every answer starts from these. */
export function withLatest(
  { claims, snapshot }: Pick<WorkerContext, 'claims' | 'snapshot'>,
  facts: Facts,
  now: number,
  bootId?: string,
): Facts {
  const overLimit = claims.isOverLimit(snapshot, now);
  // Adding to a spread copy would give each request's facts a shape of their own, which slows all that reads them.
  return Object.assign({}, facts, { overLimit }, claims.factsOf(facts, snapshot.revision, now, bootId));
}

/** A Mac or a BOOTP device has said all that it ever will, so a refusal must not wait for more. */
export function asFinalFor(firmware: Firmware, decision: Decision): Decision {
  return decision.prospects.length === 0 || LOADER_FIRMWARE.includes(firmware)
    ? decision
    : { ...decision, prospects: [] };
}

export function decisionEvent(client: Client, { verdict, offers, prospects, trace }: Decision): EventDetail {
  const stored = trace.toSorted((a, b) => Number(isOffered(b)) - Number(isOffered(a))).slice(0, MAX_STORED_STEPS);
  return { type: 'decision', client, verdict, offers: offers.length, prospects: prospects.length, trace: stored };
}

/** A boot gets a new decision event when this changes. */
export function decisionKey(revision: number, outside: OutsideWord | undefined): string {
  if (!outside) return `decision ${revision}`;
  return `decision ${revision} ${outside.kind === 'images' ? outside.images.map(({ serial }) => serial).join() : outside.kind}`;
}

export function withBootOnce(assignment: Assignment, { armedAt, defaultImage }: Decision): Assignment {
  return defaultImage?.id === assignment.imageId ? { ...assignment, armedAt } : assignment;
}
