import {
  type Cause,
  causeOfAddress,
  causeOfFailedScript,
  causeOfFailedSelect,
  causeOfMissingPart,
  causeOfNoChoice,
  causeOfOtherServer,
  causeOfPxeAnswer,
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
  withLater,
} from './events.ts';

export type BootState = 'active' | 'served' | 'booted' | 'stalled' | 'refused' | 'observed';
export type BootStage = 'asked' | 'chosen' | Part;

export interface FoldedBoot {
  client: Client;
  assignment: Assignment | null;
  state: BootState;
  stage: BootStage;
  cause: Cause | null;
  /** There is evidence that it started its image, which spends a boot-once and marks a PC as installed. */
  started: boolean;
  /** It took up an installer. A DHCP offer alone does not count: it may go to a machine that boots something else. */
  installing: boolean;
  bytes: number;
  startedAt: number;
  lastEventAt: number;
}

const PARTS: Part[] = ['loader', 'program', 'kernel', 'initrd', 'root'];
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
  const delivered = (part: Part): number => countDelivered(part, transfers);
  const { assignment, refusal, toDisk } = answerTo(events);
  const lacking = assignment ? firstLacking(assignment.parts, delivered) : undefined;
  const lastEventAt = Math.max(...events.map(({ lastAt }) => lastAt));

  const judge = (): [BootState, Cause | null] => {
    if (client.watched) return ['observed', refusal ?? null];
    if (eventsOfType(events, 'call-home').length > 0) return ['booted', null];
    if (refusal) return ['refused', refusal];
    if (toDisk || (assignment && !lacking)) return ['served', null];
    if (Math.max(lastEventAt, assignment ? 0 : menuEnd(events)) > quietSince) return ['active', null];
    const hasAddress = client.address !== null;
    return [
      'stalled',
      lacking && hasAddress ? causeOfMissingPart(lacking, events) : causeOfNoChoice(events, hasAddress),
    ];
  };
  const [state, cause] = judge();
  return {
    client,
    assignment,
    state,
    cause,
    started: assignment !== null && (state === 'booted' || (!client.watched && showsStart(assignment, delivered))),
    installing:
      assignment?.installer === true &&
      (transfers.some(({ bytes }) => bytes > 0) || eventsOfType(events, 'script', 'bsdp-select').length > 0),
    stage: assignment ? (assignment.parts.findLast(delivered) ?? 'chosen') : delivered('loader') ? 'loader' : 'asked',
    bytes: transfers.reduce((sum, { bytes }) => sum + bytes, 0),
    startedAt: Math.min(...events.map(({ at }) => at)),
    lastEventAt,
  };
}

/** For a Mac, the first read of its root image. For a PC, the last of its files: a cut transfer shows nothing. */
export function showsStart({ parts, callsHome }: Assignment, delivered: (part: Part) => number): boolean {
  if (callsHome) return false;
  return parts.includes('root') ? delivered('root') > 0 : firstLacking(parts, delivered) === undefined;
}

/** A machine that is counting down a menu is silent, and not stalled. */
function menuEnd(events: readonly BootEvent[]): number {
  const { lastAt = 0, detail } = eventsOfType(events, 'script').at(-1) ?? {};
  return detail?.result.kind === 'menu' ? lastAt + (detail.result.seconds ?? 0) * 1000 : 0;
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

interface Answer {
  assignment: Assignment | null;
  refusal?: Cause;
  toDisk?: true;
  /** The machine made a choice, so a later decision is about some other request. */
  final?: true;
}

/** Our latest word to the machine: an image to boot, its disk, a refusal, or nothing yet. */
function answerTo(events: readonly BootEvent[]): Answer {
  let answer: Answer = { assignment: null };
  let noAddress: Cause | undefined;
  for (const event of events) {
    const { detail } = event;
    if (detail.type === 'address') noAddress = causeOfAddress({ ...event, detail });
    else if (detail.type !== 'decision' || !answer.final) answer = answerIn(event) ?? answer;
  }
  return noAddress ? { ...answer, refusal: answer.refusal ?? noAddress } : answer;
}

function answerIn(event: BootEvent): Answer | undefined {
  const { detail } = event;
  const given = (assignment: Assignment): Answer => ({ assignment, final: true });
  const refused = (refusal: Cause): Answer => ({ assignment: null, refusal, final: true });
  switch (detail.type) {
    case 'decision':
      return { assignment: null, refusal: causeOfRefusal({ ...event, detail }) };
    case 'bsdp-discover':
    case 'bsdp-select':
      return detail.assignment ? given(detail.assignment) : undefined;
    case 'bsdp-failed':
      return refused(causeOfFailedSelect({ ...event, detail }));
    case 'bsdp-other-server':
      return refused(causeOfOtherServer({ ...event, detail }));
    case 'pxe-request': {
      if (detail.answer.kind === 'image') return given(detail.answer.assignment);
      const refusal = causeOfPxeAnswer(detail.answer);
      return refusal && { assignment: null, refusal };
    }
    case 'script': {
      const { result } = detail;
      if (result.kind === 'image') return given(result.assignment);
      if (result.kind === 'failed') return refused(causeOfFailedScript(result.message));
      return result.kind === 'disk' && (result.chosen || result.isDefault)
        ? { assignment: null, toDisk: true, final: true }
        : undefined;
    }
    default:
      return undefined;
  }
}
