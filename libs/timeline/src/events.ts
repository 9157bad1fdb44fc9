import type { Firmware, Refusal, TraceStep, Verdict } from '@bootline/policy';
import type { SyslogDetail } from './syslog.ts';

/** Who sent a request, and where it was heard. */
export interface Client {
  mac: string;
  model: string | null;
  /** A PC's loader reads these, and its model, from SMBIOS. */
  vendor: string | null;
  serial: string | null;
  uuid: string | null;
  firmware: Firmware;
  address: string | null;
  networkId: string | null;
  /** The probe sent it. */
  test: boolean;
  /** The network is in watch mode, so the answer was worked out and not sent. */
  watched: boolean;
}

/** Each request shows part of a machine: a PC's model comes only from its loader. */
export function withLater(earlier: Client | undefined, later: Client): Client {
  if (!earlier) return later;
  const known = Object.entries(later).filter(([, value]) => value !== null);
  const firmware = later.firmware === 'unknown' ? earlier.firmware : later.firmware;
  return { ...earlier, ...Object.fromEntries(known), firmware, test: earlier.test || later.test };
}

/** A `program` is the file that an image of kind `file` starts. */
export type Part = 'loader' | 'program' | 'kernel' | 'initrd' | 'root';

/** The image that a machine was told to boot, as it was then. */
export interface Assignment {
  imageId: string;
  imageName: string;
  imageVersion: number;
  bsdpId?: number;
  installer?: boolean;
  /** The outside API that named it, and from whose URLs its files come. */
  outside?: string;
  /** We see none of its files, and it is known to call home, so only that shows that it started. */
  callsHome?: boolean;
  /** Names the boot-once that it was given as. */
  armedAt?: number;
  /** The parts that it will fetch from us, in order, with `initrd` once for each. What another server holds, we cannot see. */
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
  /** The fault lay in getting the file from the object store. */
  inStore?: true;
  /** It stands for all the requests beyond those that a boot lists by name. */
  overflow?: true;
}

export interface AddressDetail {
  type: 'address';
  client: Client;
  /** `overheard`: it asked another DHCP server for this address. */
  outcome: 'offered' | 'bound' | 'overheard' | 'exhausted' | 'no-reservation' | 'database-away' | 'refused';
  /** For `refused`: an outside service kept the address from the system that it started. */
  refusal?: { code: Refusal; why: string };
  offered?: string;
  /** The other DHCP server. */
  server?: string;
  /** We give addresses here too, so our boot reply was in the offer that it turned down. */
  rival?: boolean;
  /** Our pool, when it is full. */
  pool?: string;
}

/** The machine is in a loop. Each further start raises this event's count, and makes no new boot. */
export interface RestartDetail {
  type: 'restart';
  client: Client;
  /** How often it had started before this event's first time, and since when. */
  earlier: number;
  since: number;
  /** It had all that we had to give before it started again. */
  served: boolean;
}

export type SelectFailure = Refusal | 'unknown-image' | 'reply-too-large';

/** What a PC's firmware, or the iPXE that it loaded, was told. */
export type PxeAnswer =
  | { kind: 'loader'; file: string }
  | { kind: 'script' }
  | { kind: 'image'; assignment: Assignment }
  | { kind: 'silence' }
  | { kind: 'loader-missing'; loaders: string[] }
  | { kind: 'unknown-firmware'; architecture: number | null };

export type ScriptResult =
  | { kind: 'menu'; entries: number; seconds?: number }
  | { kind: 'image'; assignment: Assignment }
  /** `chosen` at the menu; else it is the machine's default, or there was nothing to offer. */
  | { kind: 'disk'; chosen: boolean; isDefault?: boolean }
  | { kind: 'failed'; message: string };

export type EventDetail =
  /** `prospects` counts the images that wait for facts which only a loader can give. */
  | { type: 'decision'; client: Client; verdict: Verdict; offers: number; prospects: number; trace: TraceStep[] }
  /** `via` is `boot-server` on port 4011, and `http` for UEFI HTTP boot. */
  | { type: 'pxe-request'; client: Client; asker: 'firmware' | 'ipxe'; answer: PxeAnswer; via?: 'boot-server' | 'http' }
  | AddressDetail
  /** A request for an address that is not from firmware or a loader. */
  | { type: 'system-dhcp'; client: Client }
  | RestartDetail
  | { type: 'script'; client: Client; loader: 'ipxe' | 'grub' | 'u-boot'; result: ScriptResult }
  | { type: 'call-home'; client: Client }
  | { type: 'bsdp-discover'; client: Client; assignment: Assignment | null }
  | { type: 'bsdp-list'; client: Client; listed: number; omitted: string[] }
  | { type: 'bsdp-select'; client: Client; assignment: Assignment }
  | { type: 'bsdp-failed'; client: Client; failure: SelectFailure; message: string }
  | { type: 'bsdp-other-server'; client: Client; server: string }
  | TransferDetail
  | SyslogDetail;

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

/**
 * `at` is the order to read events in, and `lastAt` the order in which they took effect.
 * Within a millisecond, transfers come last and one worker's ids are in order; a reader sees a request before its decision.
 */
export function inOrder(events: readonly BootEvent[], time: 'at' | 'lastAt' = 'at'): BootEvent[] {
  const rank = ({ detail: { type } }: BootEvent): number =>
    type === 'syslog' ? 3 : type === 'transfer' ? 2 : Number(type === 'decision' && time === 'at');
  const line = ({ detail }: BootEvent): number => (detail.type === 'syslog' ? (detail.line ?? 0) : 0);
  return events.toSorted(
    (a, b) => a[time] - b[time] || rank(a) - rank(b) || line(a) - line(b) || (a.id < b.id ? -1 : 1),
  );
}
