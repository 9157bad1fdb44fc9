import type { Claim } from '../claim.ts';

/** The start that makes a loop. People restart a machine a few times; more often still, when its files do arrive. */
const LOOP_STARTS = 5;
export const SERVED_LOOP_STARTS = 10;
/** Longer than a server's self-test. */
export const LOOP_GAP_MS = 15 * 60 * 1000;

/** A machine's starts in a row that got the same answer and came to nothing. */
export interface Streak {
  starts: number;
  since: number;
  /** The start before the latest had all that we had to give. */
  served: boolean;
}

export function nextInStreak(streak: Streak, served: boolean, lastStartAt: number): Streak {
  // Getting further than before, or less far, is another story.
  if (streak.starts > 1 && streak.served !== served) return { starts: 2, since: lastStartAt, served };
  return { ...streak, starts: streak.starts + 1, served };
}

export function isLoop({ starts, served }: Streak): boolean {
  return starts >= (served ? SERVED_LOOP_STARTS : LOOP_STARTS);
}

/** How the latest start ended, as far as the workers know. `finished` ends a streak. */
export function endingOf(
  claim: Claim | undefined,
  isMac: boolean,
  systemHeard: boolean,
): 'finished' | 'served' | 'short' {
  const parts = Object.values(claim?.received ?? {});
  if (claim?.calledHome || parts.includes('root')) return 'finished';
  // A Mac's kernel asks for an address before it has its root image.
  if (isMac && claim?.needsRoot) return 'short';
  const served = claim?.pastFirmware === true || parts.includes('program');
  // Where the root image is elsewhere, a Mac's last file from us is the end of what we can know.
  return !served ? 'short' : systemHeard || isMac ? 'finished' : 'served';
}
