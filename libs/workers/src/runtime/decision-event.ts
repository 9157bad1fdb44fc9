import { type Decision, isOffered } from '@bootline/policy';
import type { Assignment, Client, EventDetail } from '@bootline/timeline';

/** The trace is stored with every boot, so a large library keeps only this much of it, offers first. */
const MAX_STORED_STEPS = 100;

export function decisionEvent(client: Client, { verdict, offers, prospects, trace }: Decision): EventDetail {
  const stored = trace.toSorted((a, b) => Number(isOffered(b)) - Number(isOffered(a))).slice(0, MAX_STORED_STEPS);
  return { type: 'decision', client, verdict, offers: offers.length, prospects: prospects.length, trace: stored };
}

export function withBootOnce(assignment: Assignment, { armedAt, defaultImage }: Decision): Assignment {
  return defaultImage?.id === assignment.imageId ? { ...assignment, armedAt } : assignment;
}
