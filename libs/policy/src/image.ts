import type { Chain, Firmware } from './facts.ts';

export type NbiRoot =
  | { kind: 'none' }
  | { kind: 'file'; path: string; size: number; modifiedMs: number }
  | { kind: 'remote'; rootPath: string };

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

interface ImageBase {
  id: string;
  serial: number;
  version: number;
  name: string;
  enabled: boolean;
  /** It has an error, so no machine is offered it. */
  broken: boolean;
  access: 'open' | 'restricted';
  installer: boolean;
  /** The outside API that named it for one machine. Such an image is in no snapshot, and its sources are URLs. */
  outside?: string;
  /** Its other kept versions by number, for the machines that try one or began with one. Theirs are empty. */
  others: Record<number, PolicyImage>;
}

export interface NbiImage extends ImageBase {
  kind: 'nbi';
  nbi: NbiBoot;
  /** A folder in a library; or, for a bundle that was uploaded, its stored files. */
  location: BundleLocation | { files: FileEntry[] };
}

/** `path` is what machines ask for. `source` is on disk: absolute, or relative to the data folder. */
export interface FileEntry {
  path: string;
  source: string;
}

/** What one version of a stored image holds. Paths are those of `files`; `cmdline` and `script` are templates. */
export interface ImageContent {
  boot:
    | { kind: 'linux'; kernel: string; initrds: string[]; cmdline: string }
    /** The kernel is wimboot. Each of the initrds reaches Windows under the last part of its path. */
    | { kind: 'wimboot'; kernel: string; initrds: string[]; cmdline: string }
    /** A `plain` file is in the TFTP root, and not among `files`. */
    | { kind: 'file'; file: string; plain?: true }
    | { kind: 'ipxe'; script: string }
    | { kind: 'ipxe-url'; url: string };
  files: FileEntry[];
  /**
   * An ISO whose files are served in place, under `tree/`. Both are on disk, like a file's `source`.
   * The index is JSON: each file's path, and the `[offset, length]` of its pieces in the ISO.
   */
  disc?: { source: string; index: string };
  answerFiles: { name: string; template: string }[];
}

export interface StoredImage extends ImageBase {
  kind: 'linux' | 'file' | 'ipxe' | 'windows';
  /** The firmware that can start it. */
  fits: Firmware[];
  chain: Chain | null;
  content: ImageContent;
}

export type PolicyImage = NbiImage | StoredImage;
