import type { Boot } from './boots.ts';

export type ChangedResource =
  | 'images'
  | 'machines'
  | 'entitlements'
  | 'networks'
  | 'interfaces'
  | 'leases'
  | 'loaders'
  | 'files'
  | 'downloads'
  | 'shared-adapters'
  | 'brake'
  | 'users'
  | 'tokens'
  | 'sessions'
  | 'audit'
  | 'webhooks'
  | 'settings'
  | 'sources'
  | 'nodes'
  | 'status';

/** What the server sends over socket.io. Clients send nothing. */
export interface LiveEvents {
  /** A boot, each time it changes. */
  boot: (boot: Boot) => void;
  /** Something of this kind was added, changed or removed: read it again. */
  change: (change: { resource: ChangedResource }) => void;
}
