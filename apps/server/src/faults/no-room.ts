import { freeBytesAt, RESERVED_BYTES } from '../files/free-space.ts';
import { Problem } from '../http/problem.ts';
import type { Settings } from '../settings.ts';
import { FULL_BYTES } from './reserve.ts';

/** As Node, the C library and PostgreSQL put it. Prisma passes on the text alone. */
const NO_ROOM = /ENOSPC|EDQUOT|No space left on device|Disk quota exceeded|\b53100\b/;

/**
 * The answer to a write that failed for want of room, if that is why. Writes are tried and not refused in advance: the
 * brake, and deleting things, must work for as long as they can.
 */
export async function noRoomProblem(
  error: unknown,
  { dataDir, databaseUrl }: Pick<Settings, 'dataDir' | 'databaseUrl'>,
  databaseIsAway: boolean,
): Promise<Problem | undefined> {
  const { message = '', syscall } = (error ?? {}) as NodeJS.ErrnoException;
  const saysSo = NO_ROOM.test(message);
  if (databaseUrl && !syscall) {
    const advice = "The PostgreSQL server's disk is full, so this was not stored. Make room there, then send it again.";
    return saysSo ? new Problem(507, advice) : undefined;
  }
  // A database that a full disk has stopped fails in many words, and the reserve may have been given up since.
  const free = (await freeBytesAt(dataDir).catch(() => undefined)) ?? Infinity;
  if (!saysSo && free >= (databaseIsAway ? RESERVED_BYTES : FULL_BYTES)) return undefined;
  return new Problem(
    507,
    'The disk that holds the data folder is full. Make room there, then send this again; Bootline needs no restart.',
  );
}
