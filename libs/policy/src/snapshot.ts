import type { Chain } from './facts.ts';
import type { PolicyImage } from './image.ts';
import type { DhcpOptions, PolicyNetwork } from './network.ts';

export interface Rule {
  id: string;
  name: string;
  effect: 'allow' | 'deny';
  position: number;
  /** Every list given must hold a match. */
  match: { models?: string[]; macs?: string[]; labels?: string[] };
  imageIds: string[];
  defaultImageId: string | null;
}

export interface KnownMachine {
  id: string;
  name: string | null;
  macs: string[];
  model: string | null;
  uuid: string | null;
  labels: string[];
  /** Its reservation. */
  address: string | null;
  chain: Chain | null;
  dhcp: Partial<DhcpOptions & { hostName: string }>;
}

/** A boot loader that is present. `source` is on disk: absolute, or relative to the data folder. */
export interface PresentLoader {
  id: string;
  source: string;
}

export interface Collections {
  images: PolicyImage;
  rules: Rule;
  machines: KnownMachine;
  networks: PolicyNetwork;
  loaders: PresentLoader;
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
});
