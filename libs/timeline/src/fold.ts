import {
  type Cause,
  causeOfFailedSelect,
  causeOfMissingPart,
  causeOfNoChoice,
  causeOfOtherServer,
  causeOfRefusal,
} from './causes.ts';
import {
  type Assignment,
  type BootEvent,
  type Client,
  eventsOfType,
  inOrder,
  type Part,
  type TransferDetail,
} from './events.ts';

export type BootState = 'active' | 'served' | 'booted' | 'stalled' | 'refused' | 'observed';
export type BootStage = 'asked' | 'chosen' | Part;

export interface FoldedBoot {
  client: Client;
  assignment: Assignment | null;
  state: BootState;
  stage: BootStage;
  cause: Cause | null;
  bytes: number;
  startedAt: number;
  lastEventAt: number;
}

const PARTS: Part[] = ['loader', 'kernel', 'root'];
const LARGEST_WINDOW_BYTES = 128 * 1024;

/**
 * What one boot's events add up to, whatever order they arrived in.
 * A boot that has been silent since `quietSince` is judged. Undefined until an event names the machine.
 */
export function foldBoot(unordered: readonly BootEvent[], quietSince: number): FoldedBoot | undefined {
  const events = inOrder(unordered, 'lastAt');
  const client = clientOf(events);
  if (!client) return undefined;

  const transfers = eventsOfType(events, 'transfer').map(({ detail }) => detail);
  const delivered = (part: Part): boolean => wasDelivered(part, transfers);
  const { assignment, refusal } = answerTo(events);
  const lacking = assignment?.parts.find((part) => !delivered(part));
  const lastEventAt = Math.max(...events.map(({ lastAt }) => lastAt));

  const judge = (): [BootState, Cause | null] => {
    if (client.watched) return ['observed', refusal ?? null];
    if (refusal) return ['refused', refusal];
    if (assignment && !lacking) return ['served', null];
    if (lastEventAt > quietSince) return ['active', null];
    return ['stalled', lacking ? causeOfMissingPart(lacking, events) : causeOfNoChoice(events)];
  };
  const [state, cause] = judge();
  return {
    client,
    assignment,
    state,
    cause,
    stage: assignment ? (PARTS.findLast(delivered) ?? 'chosen') : 'asked',
    bytes: transfers.reduce((sum, { bytes }) => sum + bytes, 0),
    startedAt: Math.min(...events.map(({ at }) => at)),
    lastEventAt,
  };
}

function wasDelivered(part: Part, transfers: TransferDetail[]): boolean {
  const later = PARTS.slice(PARTS.indexOf(part) + 1);
  const movedOn = transfers.some((other) => other.part && later.includes(other.part));
  return transfers.some(({ part: which, outcome, size, bytes }) => {
    if (which !== part) return false;
    // A Mac reads its root image piecemeal for as long as it runs, so any of it counts.
    if (part === 'root') return bytes > 0;
    // Nobody repeats TFTP's last ACK. If it was lost, the machine's next request shows that the file arrived.
    const unanswered = outcome === 'running' || outcome === 'stalled';
    return outcome === 'complete' || (unanswered && movedOn && size !== null && size - bytes <= LARGEST_WINDOW_BYTES);
  });
}

function clientOf(events: readonly BootEvent[]): Client | undefined {
  let client: Client | undefined;
  let address: string | null = null;
  for (const { detail } of events) {
    if (detail.type !== 'transfer') {
      client = detail.client;
      address = client.address ?? address;
    } else if (detail.bytes > 0) {
      // Only a fetch that was let in counts: after a restart, the boot's address vouches for its grant.
      address ??= detail.address;
    }
  }
  return client && { ...client, address };
}

/** Our latest word to the machine: an image to boot, a refusal, or neither yet. */
function answerTo(events: readonly BootEvent[]): { assignment: Assignment | null; refusal: Cause | undefined } {
  let assignment: Assignment | null = null;
  let refusal: Cause | undefined;
  let chose = false;
  for (const event of events) {
    const { detail } = event;
    if (detail.type === 'decision' && !assignment && !chose) {
      refusal = causeOfRefusal({ ...event, detail });
    } else if ((detail.type === 'bsdp-discover' || detail.type === 'bsdp-select') && detail.assignment) {
      [assignment, refusal] = [detail.assignment, undefined];
    } else if (detail.type === 'bsdp-failed') {
      [assignment, refusal, chose] = [null, causeOfFailedSelect({ ...event, detail }), true];
    } else if (detail.type === 'bsdp-other-server') {
      [assignment, refusal, chose] = [null, causeOfOtherServer({ ...event, detail }), true];
    }
  }
  return { assignment, refusal };
}
