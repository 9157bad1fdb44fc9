import { answerTo } from './answer.ts';
import { causeOfNoAddress, causeOfOtherOffer } from './causes/addresses.ts';
import type { Cause } from './causes/cause.ts';
import { causeOfFailedStart, causeOfNoChoice, withIpxeError } from './causes/loaders.ts';
import { causeOfServedLoop, withRestarts } from './causes/loops.ts';
import { causeOfMissingPart } from './causes/transfers.ts';
import {
  type Assignment,
  type BootEvent,
  type Client,
  eventsOfType,
  inOrder,
  type Part,
  type TransferDetail,
  withLater,
} from './events.ts';
import { handOverOf, lastOwnEventOf, menuEnd, progressOf, servedTimeOf } from './times.ts';

export type BootState = 'active' | 'served' | 'booted' | 'stalled' | 'refused' | 'observed';
export type BootStage = 'asked' | 'chosen' | Part;

export interface FoldedBoot {
  client: Client;
  assignment: Assignment | null;
  state: BootState;
  stage: BootStage;
  cause: Cause | null;
  /**
   * There is evidence that it started its image, which spends a boot-once and marks a PC as installed.
   * A system's DHCP request or log line is none: the system on its disk sends those too.
   */
  started: boolean;
  /** It took up an installer. A DHCP offer alone does not count: it may go to a machine that boots something else. */
  installing: boolean;
  bytes: number;
  startedAt: number;
  /** When it had all of its image. Null for a failure, and for a machine that was sent to its disk. */
  servedAt: number | null;
  lastEventAt: number;
}

const PARTS: Part[] = ['loader', 'program', 'kernel', 'initrd', 'root'];
const LARGEST_WINDOW_BYTES = 128 * 1024;

/**
 * What one boot's events add up to, whatever order they arrived in.
 * A boot that has been silent since `quietSince` is judged, and one that was judged at `stalledAt` stays so until its
 * machine takes another step. Undefined until an event names the machine.
 */
export function foldBoot(
  unordered: readonly BootEvent[],
  quietSince: number,
  stalledAt = -Infinity,
): FoldedBoot | undefined {
  const events = inOrder(unordered, 'lastAt');
  const client = clientOf(events);
  if (!client) return undefined;

  const transfers = eventsOfType(events, 'transfer').map(({ detail }) => detail);
  const delivered = (part: Part): number => countDelivered(part, transfers);
  const { assignment, refusal, toDisk, givenAt = 0 } = answerTo(events);
  const lacking = assignment ? firstLacking(assignment.parts, delivered) : undefined;
  const calledHome = eventsOfType(events, 'call-home').length > 0;
  const loop = eventsOfType(events, 'restart').at(-1);
  const progressAt = progressOf(events);

  const judge = (): [BootState, Cause | null] => {
    if (client.watched) return ['observed', refusal ?? null];
    if (calledHome) return ['booted', null];
    if (refusal) return ['refused', withRestarts(refusal, loop)];
    if (toDisk || (assignment && !lacking)) {
      const handedOverAt = Math.max(handOverOf(events), loop?.lastAt ?? 0);
      const failure = assignment && causeOfFailedStart(events, assignment, handedOverAt);
      if (failure) return ['stalled', withRestarts(failure, loop)];
      if (systemWasHeard(events, assignment, handedOverAt)) return ['booted', null];
      return loop?.detail.served ? ['stalled', causeOfServedLoop(loop, assignment)] : ['served', null];
    }
    const silentFrom = Math.max(progressAt, assignment ? 0 : menuEnd(events));
    if (!loop && progressAt > stalledAt && silentFrom > quietSince) return ['active', null];
    const cause =
      causeOfNoAddress(events, client) ??
      causeOfOtherOffer(events, client) ??
      (lacking ? causeOfMissingPart(lacking, events, assignment?.outside) : causeOfNoChoice(events));
    return ['stalled', withRestarts(withIpxeError(cause, events), loop)];
  };
  const [state, cause] = judge();
  return {
    client,
    assignment,
    state,
    cause,
    started: assignment !== null && !client.watched && (calledHome || showsStart(assignment, delivered)),
    installing:
      assignment?.installer === true &&
      (transfers.some(({ bytes }) => bytes > 0) || eventsOfType(events, 'script', 'bsdp-select').length > 0),
    stage: assignment ? (assignment.parts.findLast(delivered) ?? 'chosen') : delivered('loader') ? 'loader' : 'asked',
    bytes: transfers.reduce((sum, { bytes }) => sum + bytes, 0),
    startedAt: Math.min(...events.map(({ at }) => at)),
    servedAt: assignment && (state === 'served' || state === 'booted') ? servedTimeOf(events, givenAt) : null,
    // Active boots are picked for judging by this time, which repeats must therefore not put off.
    lastEventAt: state === 'active' ? progressAt : lastOwnEventOf(events),
  };
}

/** For a Mac, the first read of its root image. For a PC, the last of its files: a cut transfer shows nothing. */
export function showsStart({ parts, callsHome }: Assignment, delivered: (part: Part) => number): boolean {
  if (callsHome) return false;
  return parts.includes('root') ? delivered('root') > 0 : firstLacking(parts, delivered) === undefined;
}

function systemWasHeard(events: readonly BootEvent[], assignment: Assignment | null, since: number): boolean {
  return eventsOfType(events, 'syslog', 'system-dhcp').some(
    ({ detail, lastAt }) =>
      // A script that calls home may be what asks for an address, or may have fallen through to the disk.
      lastAt >= since && (detail.type === 'syslog' ? detail.sender === 'system' : !assignment?.callsHome),
  );
}

function firstLacking(parts: readonly Part[], delivered: (part: Part) => number): Part | undefined {
  return parts.find((part) => delivered(part) < parts.filter((other) => other === part).length);
}

function countDelivered(part: Part, transfers: TransferDetail[]): number {
  const later = PARTS.slice(PARTS.indexOf(part) + 1);
  const movedOn = transfers.some((other) => other.part && later.includes(other.part));
  const whole = transfers.filter(({ part: which, outcome, size, bytes }) => {
    if (which !== part) return false;
    // A Mac reads its root image piecemeal for as long as it runs, so any of it counts.
    if (part === 'root') return bytes > 0;
    // Nobody repeats TFTP's last ACK. If it was lost, the machine's next request shows that the file arrived.
    const unanswered = outcome === 'running' || outcome === 'stalled';
    return outcome === 'complete' || (unanswered && movedOn && size !== null && size - bytes <= LARGEST_WINDOW_BYTES);
  });
  return new Set(whole.map(({ file }) => file)).size;
}

function clientOf(events: readonly BootEvent[]): Client | undefined {
  let client: Client | undefined;
  let fetchedFrom: string | undefined;
  for (const { detail } of events) {
    if ('client' in detail) {
      client = withLater(client, detail.client);
    } else if (detail.type === 'transfer' && detail.bytes > 0) {
      // Only a fetch that was let in counts: after a restart, the boot's address vouches for its grant.
      fetchedFrom ??= detail.address;
    }
  }
  return client && { ...client, address: client.address ?? fetchedFrom ?? null };
}
