import { EventEmitter } from 'node:events';
import type { Boot, ChangedResource } from '@bootline/contract';

/** News from the features, for whoever passes it on to browsers. */
export class Announcements extends EventEmitter<{
  boot: [boot: Boot];
  change: [resource: ChangedResource];
  signedOut: [sessionId: string];
}> {}
