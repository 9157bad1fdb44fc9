import type { Firmware, Refusal, TraceStep, Verdict } from '@bootline/policy';

/** Who sent a request, and where it was heard. */
export interface Client {
  mac: string;
  model: string | null;
  firmware: Firmware;
  address: string | null;
  networkId: string | null;
  /** The probe sent it. */
  test: boolean;
  /** The network is in watch mode, so the answer was worked out and not sent. */
  watched: boolean;
}

export type Part = 'loader' | 'kernel' | 'root';

/** The image that a machine was told to boot, as it was then. */
export interface Assignment {
  imageId: string;
  imageName: string;
  imageVersion: number;
  bsdpId: number;
  /** The parts that it will fetch from us, in order. What another server holds, we cannot see. */
  parts: Part[];
  /** Where its root image is, without credentials; null if it has none or we serve it. */
  rootElsewhere: string | null;
}

export type TransferOutcome =
  | 'running'
  | 'complete'
  | 'size-probe'
  | 'missing'
  | 'forbidden'
  | 'bad-range'
  | 'no-ack'
  | 'stalled'
  | 'aborted'
  | 'failed';

export interface TransferDetail {
  type: 'transfer';
  protocol: 'tftp' | 'http';
  address: string;
  /** The path inside the image, or as requested when it belongs to none. */
  file: string;
  /** Null for the optional files that loaders probe for. */
  part: Part | null;
  size: number | null;
  bytes: number;
  retransmissions: number;
  outcome: TransferOutcome;
  /** What went wrong on our side, for the outcomes `forbidden` and `failed`. */
  fault?: string;
}

export type SelectFailure = Refusal | 'unknown-image' | 'reply-too-large';

export type EventDetail =
  | { type: 'decision'; client: Client; verdict: Verdict; offers: number; trace: TraceStep[] }
  | { type: 'bsdp-discover'; client: Client; assignment: Assignment | null }
  | { type: 'bsdp-list'; client: Client; listed: number; omitted: string[] }
  | { type: 'bsdp-select'; client: Client; assignment: Assignment }
  | { type: 'bsdp-failed'; client: Client; failure: SelectFailure; message: string }
  | { type: 'bsdp-other-server'; client: Client; server: string }
  | TransferDetail;

/**
 * A worker sends the same event again, with a higher revision, when it repeats or advances.
 * Counts and bytes are totals, so a copy that arrives twice changes nothing.
 */
export interface BootEvent<Detail extends EventDetail = EventDetail> {
  id: string;
  bootId: string;
  revision: number;
  /** Milliseconds since 1970, of the first and the latest time. */
  at: number;
  lastAt: number;
  count: number;
  detail: Detail;
}

export type EventOf<Type extends EventDetail['type']> = BootEvent<Extract<EventDetail, { type: Type }>>;

export function eventsOfType<Type extends EventDetail['type']>(
  events: readonly BootEvent[],
  ...types: Type[]
): EventOf<Type>[] {
  return events.filter((event): event is EventOf<Type> => (types as string[]).includes(event.detail.type));
}

/** Within one millisecond, a request comes before the transfers that it led to, and one worker's ids are in order. */
export function inOrder(events: readonly BootEvent[], time: 'at' | 'lastAt' = 'at'): BootEvent[] {
  const isTransfer = (event: BootEvent): number => Number(event.detail.type === 'transfer');
  return events.toSorted((a, b) => a[time] - b[time] || isTransfer(a) - isTransfer(b) || (a.id < b.id ? -1 : 1));
}
