export type NetworkMode = 'off' | 'watch' | 'proxy';

export type NbiRoot = { kind: 'none' } | { kind: 'file'; path: string } | { kind: 'remote'; rootPath: string };

/** A NetBoot bundle: who it fits, and where its parts are. */
export interface NbiBoot {
  bsdpId: number;
  isDefault: boolean;
  architectures: string[];
  /** Empty lists limit nothing. */
  models: string[];
  enabledMacs: string[];
  disabledMacs: string[];
  filterOnly: boolean;
  diskless: boolean;
  rootProtocol: 'http' | 'nfs';
  root: NbiRoot;
  /** Architecture to path inside the bundle. */
  booters: Record<string, string>;
  loadBalanceAddress: string | null;
}

export interface BundleLocation {
  /** The bundle's path inside its library, with forward slashes. */
  path: string;
  directory: string;
  /** `directory` with every link resolved: nothing outside it is served. */
  realDirectory: string;
}

export interface PolicyImage {
  id: string;
  serial: number;
  version: number;
  name: string;
  enabled: boolean;
  /** It has an error, so no machine is offered it. */
  broken: boolean;
  access: 'open' | 'restricted';
  installer: boolean;
  nbi: NbiBoot;
  location: BundleLocation;
}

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
  labels: string[];
}

export interface PolicyNetwork {
  id: string;
  cidr: string;
  mode: NetworkMode;
}

export interface Collections {
  images: PolicyImage;
  rules: Rule;
  machines: KnownMachine;
  networks: PolicyNetwork;
}
export type CollectionName = keyof Collections;

/** All that is needed to answer a packet, as plain data. */
export type Snapshot = { revision: number } & { [Name in CollectionName]: Collections[Name][] };

export type SnapshotEdits = { [Name in CollectionName]?: { put: Collections[Name][]; remove: string[] } };

export interface SnapshotChange {
  revision: number;
  edits: SnapshotEdits;
}

export const emptySnapshot = (): Snapshot => ({ revision: 0, images: [], rules: [], machines: [], networks: [] });
