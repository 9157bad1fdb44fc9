import type { Chain, Firmware } from './facts.ts';
import type { PolicyImage } from './image.ts';
import type { DhcpOptions, PolicyNetwork } from './network.ts';
import type { TimeWindow } from './time-window.ts';

export interface Rule {
  id: string;
  name: string;
  effect: 'allow' | 'deny';
  position: number;
  /** Every list given must hold a match. */
  match: {
    models?: string[];
    /** Whole addresses, and prefixes as `aa:bb:cc:*`. */
    macs?: string[];
    labels?: string[];
    /** As `KEY=VALUE`, and all of them: what a request says of itself. No label of a machine counts here. */
    query?: string[];
    uuids?: string[];
    serials?: string[];
    vendors?: string[];
    networks?: string[];
    firmware?: Firmware[];
    window?: TimeWindow;
  };
  imageIds: string[];
  defaultImageId: string | null;
  /** For the templates of the images that it allows. */
  variables?: Record<string, unknown>;
}

/** What a Smee or Tinkerbell record says about a machine's boot. */
export interface MachineNetboot {
  allowPxe: boolean;
  /** The record is switched off: Smee gives it no address either. */
  disabled?: true;
  /** Beats `script`. */
  scriptUrl?: string;
  script?: string;
  console?: string;
  facility?: string;
  vlan?: string;
  arch?: string;
  osie?: { baseUrl?: string; kernel?: string; initrd?: string };
}

export interface KnownMachine {
  id: string;
  name: string | null;
  macs: string[];
  model: string | null;
  uuid: string | null;
  serial: string | null;
  /** Times are in milliseconds since 1970. */
  bootOnce: { imageId: string; armedAt: number; expiresAt: number } | null;
  /** It has been served an installer, so it is offered none and its default is its disk. */
  installed: boolean;
  /** It has spent a boot-once, so with nothing on offer it is sent to its disk rather than left waiting. */
  spentBootOnce: boolean;
  /** The version that it is given in place of the current one, by image id. */
  trials: Record<string, number>;
  labels: string[];
  /** Its reservation. */
  address: string | null;
  chain: Chain | null;
  dhcp: Partial<DhcpOptions & { hostName: string; plan9: { fs: string | null; auth: string | null } }>;
  netboot?: MachineNetboot;
}

/** Whose records a watched source may hold, although no machine shows them. */
export interface SourceGap {
  id: string;
  /** Any machine's: it could not be read, has a mistake, or has a record whose MAC address is not one. */
  fault: 'unread' | 'broken' | 'nameless' | null;
  /** The MAC addresses of the records that were left out. */
  rejected: string[];
}

/** A boot loader that is present. `source` is on disk: absolute, or relative to the data folder. */
export interface PresentLoader {
  id: string;
  source: string;
}

export const BRAKE_ID = 'brake';
export const BRAKE_WINDOW_MS = 10 * 60 * 1000;

export interface Collections {
  images: PolicyImage;
  rules: Rule;
  machines: KnownMachine;
  networks: PolicyNetwork;
  loaders: PresentLoader;
  /** MAC addresses that move between machines. */
  adapters: { id: string };
  sources: SourceGap;
  /** Installs from before `releasedAt` do not count towards `limit`. */
  brake: { id: string; paused: boolean; limit?: number | null; releasedAt?: number };
  /** The other nodes on this database, and the addresses that name them to machines. */
  siblings: { id: string; addresses: string[] };
}
export type CollectionName = keyof Collections;

/** All that is needed to answer a packet, as plain data. */
export type Snapshot = { revision: number } & { [Name in CollectionName]: Collections[Name][] };

export type SnapshotEdits = { [Name in CollectionName]?: { put: Collections[Name][]; remove: string[] } };

export interface SnapshotChange {
  revision: number;
  edits: SnapshotEdits;
}

export const emptySnapshot = (): Snapshot => ({
  revision: 0,
  images: [],
  rules: [],
  machines: [],
  networks: [],
  loaders: [],
  adapters: [],
  sources: [],
  brake: [],
  siblings: [],
});
