import type { Lease, LeaseWrite } from '@bootline/dhcp';
import type { Snapshot, SnapshotChange } from '@bootline/policy';
import type { Selection } from '@bootline/timeline';
import type { Claim } from './claim.ts';
import type { Jump } from './clock.ts';
import type { Link, Reach, WorkerConfig } from './config.ts';
import type { Refusal } from './leases/commit-queue.ts';
import type { ServerSighting } from './leases/other-servers.ts';
import type { LentImage } from './outside/lent-images.ts';
import type { Unbound } from './runtime/listeners.ts';

/** What a new worker needs in order to carry on where the last one stopped. */
export interface WorkerState {
  snapshot: Snapshot;
  selections: Selection[];
  claims: Claim[];
  syslogAddresses?: string[];
  lent?: LentImage[];
  clockJumps?: readonly Jump[];
  /** Given to the worker that hands out addresses, and to no other. */
  leases?: Lease[];
  databaseAway?: boolean;
}

export interface DropCount {
  reason: string;
  count: number;
  lastMessage: string;
  lastAt: number;
}

export type LeaseMessage =
  | { type: 'leases-committed'; batch: number; result: { refusals: Refusal[] } | { error: string } }
  /** While it is away, leases are only renewed. */
  | { type: 'database'; away: boolean }
  /** It was changed in the database, not by the worker. */
  | { type: 'lease-changed'; lease: Lease };

/** Our addresses on which the syslog receiver listens now. */
export interface SyslogMessage {
  type: 'syslog-addresses';
  addresses: string[];
}

/** A boot was given an outside API's image, whose files any worker may be asked for. */
export interface LentMessage {
  type: 'lent';
  lent: LentImage;
}

/** The file is on disk now, unless there is a fault. */
export interface FileFetched {
  type: 'file-fetched';
  sha256: string;
  fault: string | undefined;
}

export type ToWorker =
  | { type: 'start'; config: WorkerConfig; stream: string; state: WorkerState }
  | { type: 'change'; change: SnapshotChange }
  | { type: 'links'; links: Link[]; reach?: Reach }
  | { type: 'selections'; selections: Selection[] }
  | { type: 'claims'; claims: Claim[] }
  | LeaseMessage
  | LentMessage
  | FileFetched
  | { type: 'forget-outside' }
  | SyslogMessage
  /** Answered with `pong`, once every earlier message has been obeyed. */
  | { type: 'ping' }
  | { type: 'stop'; graceMs: number };

/** Events are not here: they go through the spool, so that a busy or restarting server loses none. */
export type FromWorker =
  /** It obeys this revision. The first such message also means that it is listening. */
  | { type: 'applied'; revision: number }
  | { type: 'failed'; message: string }
  /** Also in the spool, which cannot be read while the database is away. */
  | { type: 'chosen'; selection: Selection }
  | { type: 'claims'; claims: Claim[] }
  | SyslogMessage
  | LentMessage
  /** The endpoints that it cannot open now; sent when they change. */
  | { type: 'unbound'; endpoints: Unbound[] }
  /** With an object store: the hashes that must stay in the cache, and those among them that are not there yet. */
  | { type: 'stored-files'; inUse: string[]; awaited: string[] }
  | { type: 'spooled' }
  | { type: 'commit-leases'; batch: number; writes: LeaseWrite[] }
  | { type: 'other-server'; sighting: ServerSighting }
  | { type: 'pong' }
  /** Sent every second, with what was dropped since the last one. */
  | { type: 'heartbeat'; drops: DropCount[] };

export const HEARTBEAT_MS = 1000;
