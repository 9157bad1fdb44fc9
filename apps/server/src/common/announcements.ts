import { EventEmitter } from 'node:events';
import type { Boot, ChangedResource } from '@bootline/contract';
import type { BootEvent } from '@bootline/timeline';

/** News from the features, for whoever passes it on to browsers. */
export class Announcements extends EventEmitter<{
  /** `earlierState` is undefined for a new boot. */
  boot: [boot: Boot, earlierState: string | undefined];
  /** Events that have just been stored. One that was stored before comes again when it repeats or advances. */
  events: [events: BootEvent[]];
  /** Every node learns of a `logged` change from the revision log, so nobody need pass it on. */
  change: [resource: ChangedResource, how?: 'logged'];
  signedOut: [sessionId: string];
}> {}
